// What the host sends, report by report, to a master that is scripted here and not simulated.
#include "protocol/master.h"
#include "tests/support/rig.h"

#include <fmt/format.h>

namespace packmon::test {
namespace {

using testing::ElementsAre;
using testing::StartsWith;

/// Bytes 0-15 of each report: four bus words, the address, the data, and the code.
const std::string sleepAll = "7981000000000000 00000000 0000 000F";
const std::string clearActive = "0000000000000000 000F0000 0000 000A";
const std::string toBootloader = "0000000000000000 00000000 0000 000C";
const std::string sleepByHand = "0000000000000000 10020000 7901 000A";
const std::string nonce = "0000000000000000 8C0F0000";

class ScriptedLink final : public Link {
public:
    void send(OutEndpoint endpoint, const Report& report) override
    {
        EXPECT_EQ(endpoint, OutEndpoint::command);
        const std::span bytes(report);
        const auto hex = [&](std::size_t from, std::size_t count) {
            return fmt::format("{:02X}", fmt::join(bytes.subspan(from, count), ""));
        };
        EXPECT_EQ(hex(16, 48), std::string(96, '0'));
        wait(Frames{1});
        sent.push_back(fmt::format("{} {} {} {}", hex(0, 8), hex(8, 4), hex(12, 2), hex(14, 2)));
        sentAt.push_back(now_);
        if (sent.back() == clearActive && (keys & 0x50) != 0x50)
            keys &= 0xFE;
        if (sent.back() == toBootloader) {
            status[1] |= 0x20;
            ticksFrom = Frames::max();
        }
        if (sent.back().starts_with(nonce) && !jammed)
            std::copy_n(&report[12], 2, &status[16]);
    }

    Report readStatus(std::size_t reads) override
    {
        wait(Frames{reads});
        return status;
    }

    void wait(Frames duration) override
    {
        for (const Frames end = now_ + duration; now_ < end; ++now_) {
            if (now_ >= ticksFrom) {
                telemetry_[0] = keys;
                telemetry_[16] =
                    static_cast<std::uint8_t>((now_ - ticksFrom).count() * 1000 / 2048);
            }
            deliver(telemetry_, Frames{0});
        }
    }

    void idleAfterSend(Frames idle) override { wait(sentAt.back() + idle - now_); }
    Frames now() const override { return now_; }

    std::uint8_t keys = 0;
    Report status{};
    Frames ticksFrom{0};
    bool jammed = false;
    std::vector<std::string> sent;
    std::vector<Frames> sentAt;

private:
    Frames now_{0};
    Report telemetry_{};
};

class Sequences : public testing::Test {
protected:
    void connectWith(std::uint8_t keys)
    {
        link.keys = keys;
        master.connect();
        link.sent.clear();
    }

    ScriptedLink link;
    Master master{link};
};

TEST_F(Sequences, StopIsSleepClearSleepTwoFramesApart)
{
    connectWith(0x11);
    EXPECT_EQ(master.stop(false), StopResult{StopResult::Master::idle});
    ASSERT_THAT(link.sent, ElementsAre(sleepAll, clearActive, sleepAll, StartsWith(nonce)));
    for (std::size_t step = link.sentAt.size() - 3; step < link.sentAt.size(); ++step)
        EXPECT_GE(link.sentAt[step] - link.sentAt[step - 1], Frames{2});
}

TEST_F(Sequences, StopParksAMasterWhoseKeysWouldRestartItAndThenSendsTheSleepAgain)
{
    connectWith(0x51);
    const std::size_t first = link.sentAt.size();
    EXPECT_EQ(master.stop(false), StopResult{StopResult::Master::parked});
    ASSERT_THAT(link.sent, ElementsAre(sleepAll, toBootloader, sleepByHand, StartsWith(nonce),
                                       sleepByHand, StartsWith(nonce)));
    EXPECT_GE(link.sentAt[first + 1] - link.sentAt[first], Frames{2});

    // The same code would now reset it, and start the motor.
    link.sent.clear();
    EXPECT_EQ(master.stop(true).master, StopResult::Master::foundInBootloader);
    EXPECT_THAT(link.sent, ElementsAre(StartsWith(nonce)));
}

TEST_F(Sequences, StopKeepsOffTheBusOfAnUnfinishedUpgradeAndSaysSo)
{
    // Also where the master holds back although both keys are high.
    for (const int keys : {0x00, 0x50}) {
        link.keys = static_cast<std::uint8_t>(keys);
        master.connect();
        link.sent.clear();
        EXPECT_EQ(master.stop(true),
                  (StopResult{StopResult::Master::idle, StopResult::Modules::leftAlone}));
        EXPECT_THAT(link.sent, ElementsAre(StartsWith(nonce)));
    }
}

TEST_F(Sequences, StopUsesThatBusIfTheInverterIsActive)
{
    connectWith(0x11);
    EXPECT_EQ(master.stop(true).modules, StopResult::Modules::toldToSleep);
    EXPECT_THAT(link.sent, ElementsAre(sleepAll, clearActive, sleepAll, StartsWith(nonce)));
}

TEST_F(Sequences, NothingGoesToAStartingMasterWhateverItsStaleFlagSays)
{
    link.status[1] = 0x20;
    link.ticksFrom = Frames{3900};
    master.connect();
    EXPECT_FALSE(master.inBootloader());
    ASSERT_THAT(link.sent, ElementsAre(StartsWith(nonce)));
    EXPECT_GT(link.sentAt[0], Frames{3904});
}

TEST_F(Sequences, TheBootloaderIsBelievedAfterFourSeconds)
{
    link.status[1] = 0x20;
    link.ticksFrom = Frames::max();
    master.connect();
    EXPECT_TRUE(master.inBootloader());
    EXPECT_GT(link.sentAt.at(0), Frames{4000});
}

TEST_F(Sequences, ASilentMasterIsSentNothingForTenSeconds)
{
    link.ticksFrom = Frames::max();
    EXPECT_THAT([&] { master.connect(); }, failsWith(ErrorKind::masterSilent));
    EXPECT_GE(link.now(), Frames{10000});
    EXPECT_THAT(link.sent, testing::IsEmpty());
}

TEST_F(Sequences, AJammedMasterTicksButReturnsNoNonce)
{
    link.jammed = true;
    EXPECT_THAT([&] { master.connect(); }, failsWith(ErrorKind::masterJammed));
}

TEST_F(Sequences, ASlowSendIsGivenTwoFrames)
{
    connectWith(0x00);
    master.send(boot::leave());
    master.send(boot::leave());
    EXPECT_EQ(link.sent.back(), "FF81FF81FF810000 00000000 0000 0010");
    EXPECT_EQ(link.sentAt.back() - link.sentAt[link.sentAt.size() - 2], Frames{2});
}

TEST_F(Sequences, NoBusWordIsSentWhileActive)
{
    connectWith(0x11);
    EXPECT_THAT([&] { master.send(bus::echo(Address(1), 0)); }, failsWith(ErrorKind::refused));
    EXPECT_THAT(link.sent, testing::IsEmpty());
}

} // namespace
} // namespace packmon::test
