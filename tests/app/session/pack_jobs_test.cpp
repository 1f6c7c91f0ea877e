#include "app/session/pack_jobs.h"

#include "app/session/poller.h"
#include "resources/firmware/module/bundled_image.h"
#include "tests/support/rig.h"

#include <fmt/format.h>

namespace packmon::test {
namespace {

using testing::HasSubstr;

/// How the host controller orders the transfers of one frame.
struct Host {
    sim::Inverter::Order order;
    bool eagerReads;
};

class OnEveryHost : public testing::TestWithParam<Host> {
protected:
    static void configure(Rig& rig)
    {
        rig.inverter().order = GetParam().order;
        rig.port.cable().eagerReads = GetParam().eagerReads;
    }
};

INSTANTIATE_TEST_SUITE_P(Scan, OnEveryHost,
                         testing::Values(Host{sim::Inverter::Order::inFirst, false},
                                         Host{sim::Inverter::Order::outFirst, false},
                                         Host{sim::Inverter::Order::inFirst, true},
                                         Host{sim::Inverter::Order::outFirst, true}));

void expectTrueReadings(Rig& rig, const Scan& scan)
{
    for (const ScannedModule& scanned : scan.modules) {
        const sim::Module& module = rig.module(scanned.address.value());
        ASSERT_TRUE(scanned.reading) << "module " << int{scanned.address.value()};
        EXPECT_NEAR(scanned.reading->volts(), module.volts, 0.025);
        EXPECT_NEAR(scanned.reading->celsius, module.celsius, 0.51);
    }
}

TEST_P(OnEveryHost, ReadsAFullPackAndSwitchesNothing)
{
    Rig rig(sim::healthyPack(120));
    configure(rig);
    rig.hub.mode = Mode::monitor;
    const Scan scan = rig.run(scanJob());
    ASSERT_EQ(scan.modules.size(), 120);
    expectTrueReadings(rig, scan);
    for (const sim::Module& module : rig.master().bus.modules) {
        EXPECT_EQ(module.power, sim::Module::Power::ready);
        EXPECT_EQ(module.bridge, sim::Module::Bridge::open);
    }
}

TEST_P(OnEveryHost, RollCallReadsVersionsAndLeavesTheModulesAsleep)
{
    Rig rig;
    configure(rig);
    rig.module(4).flash[0x22] = 0x1A;
    const Scan scan = rig.run(rollCallJob());
    ASSERT_EQ(scan.modules.size(), 6);
    EXPECT_TRUE(rig.hub.pack.anyAsleep());
    for (const ScannedModule& scanned : scan.modules) {
        EXPECT_EQ(scanned.versions.value().firmware.text(),
                  scanned.address == Address(4) ? "2.1A" : "2.00");
        EXPECT_EQ(rig.module(scanned.address.value()).mode, sim::Module::Mode::application);
        EXPECT_EQ(rig.module(scanned.address.value()).power, sim::Module::Power::sleep);
    }
}

TEST_P(OnEveryHost, NoReplyIsGivenToTheWrongModuleWhenSomeAreDroppedOrLate)
{
    for (std::uint32_t seed = 1; seed <= 25; ++seed) {
        SCOPED_TRACE(seed);
        Rig rig(sim::healthyPack(12, seed));
        configure(rig);
        for (sim::Module& module : rig.master().bus.modules) {
            module.volts = 11 + 0.17 * module.address();
            module.faults.dropRate = module.faults.lateRate = 0.01;
        }
        const Scan scan = rig.run(scanJob());
        EXPECT_GE(scan.modules.size(), 11);
        expectTrueReadings(rig, scan);
    }
}

TEST(Scan, ACountAtACarryIsStillReadWhenRepliesAreLost)
{
    for (std::uint32_t seed = 1; seed <= 200; ++seed) {
        SCOPED_TRACE(seed);
        Rig rig(sim::healthyPack(6, seed));
        for (sim::Module& module : rig.master().bus.modules) {
            module.volts = 7.5 + 0.0095 * 512;
            module.noiseCounts = 0;
            module.faults.dropRate = 0.02;
        }
        expectTrueReadings(rig, rig.run(scanJob()));
    }
}

TEST(Scan, GarbledEchoesNeverOverrunTheReplyQueue)
{
    for (std::uint32_t seed = 1; seed <= 200; ++seed) {
        Rig rig(sim::healthyPack(24, seed));
        rig.module(4).faults.corruptRate = rig.module(12).faults.corruptRate = 0.5;
        EXPECT_GE(rig.device().bus().find(Address::all()).size(), 22) << seed;
    }
}

TEST(Scan, TakesAtMostThreeQuartersOfTheFramesOfMonitor)
{
    // Monitor 0.5 needs at least 538 and 3,840.
    for (const auto& [modules, frames] : {std::pair{6, 400}, std::pair{120, 2880}}) {
        for (const sim::Inverter& pack : {sim::healthyPack(modules), sim::unevenPack(modules)}) {
            Rig rig(pack);
            expectTrueReadings(rig, rig.run(rollCallJob()));
            EXPECT_LT(rig.inverter().lastCommandFrame - rig.inverter().firstCommandFrame.value(),
                      frames);
        }
    }
}

TEST(Scan, ACountThatFlickersAcrossACarryIsNeverOffBy256)
{
    constexpr std::array counts{255.5, 511.5, 767.5, 513.0, 509.0, 600.0};
    Rig rig;
    for (sim::Module& module : rig.master().bus.modules) {
        module.volts = 7.5 + 0.0095 * counts.at(module.address() - 1);
        module.noiseCounts = 0.8;
    }
    for (int round = 0; round < 200; ++round) {
        for (const ScannedModule& module : rig.run(scanJob()).modules)
            ASSERT_NEAR(module.reading.value().count, counts.at(module.address.value() - 1), 4);
    }
}

TEST(Scan, OnlyALargePackGetsACommandInTheFrameAfterASlowSend)
{
    // With this lag nearly every such command is lost, and the scan starts that exchange again.
    const auto reportsWith = [](int modules, sim::Micros lag) {
        Rig rig(sim::unevenPack(modules));
        rig.master().faults.slowSendLag = lag;
        rig.run(rollCallJob());
        return rig.inverter().reportsTaken;
    };
    EXPECT_EQ(reportsWith(39, 900), reportsWith(39, 0));
    EXPECT_GT(reportsWith(40, 900), reportsWith(40, 0) + 160) << "a filler for each byte";
}

/// Gives every module `minor` in both its versions, changes one byte of module `odd`, and scans.
void expectVersions(Rig& rig, std::uint8_t minor, int odd, std::size_t oddByte)
{
    for (sim::Module& module : rig.master().bus.modules)
        module.flash[0x22] = module.flash[0x6E0] = minor;
    rig.module(odd).flash.at(oddByte) ^= 0x02;
    const Scan scan = rig.run(rollCallJob());
    ASSERT_EQ(scan.modules.size(), rig.master().bus.modules.size());
    for (const ScannedModule& module : scan.modules) {
        const auto& flash = rig.module(module.address.value()).flash;
        EXPECT_EQ(module.versions.value().firmware.word(), flash[0x23] << 8 | flash[0x22]);
        EXPECT_EQ(module.versions.value().bootloader.word(), flash[0x6E1] << 8 | flash[0x6E0]);
    }
}

TEST_P(OnEveryHost, OneOtherVersionIsFoundWhereverItIs)
{
    for (const int odd : {1, 6, 7, 12, 18, 19, 42, 43}) {
        for (const std::size_t byte : {0x22, 0x23, 0x6E0, 0x6E1}) {
            Rig rig(sim::healthyPack(43));
            configure(rig);
            expectVersions(rig, 0, odd, byte);
        }
    }
}

TEST_P(OnEveryHost, VersionsAreRightWhereSlowSendsOverrunTheirFrames)
{
    for (std::uint32_t seed = 1; seed <= 60; ++seed) {
        SCOPED_TRACE(seed);
        Rig rig(sim::healthyPack(40, seed));
        configure(rig);
        rig.master().faults.slowSendLag = std::array{20, 100, 900}.at(seed % 3);
        rig.port.cable().skipRate = seed % 5 == 0 ? 0.2 : 0;
        // With 2.02, a reply that is shown once more looks like the next one.
        expectVersions(rig, seed % 2 == 0 ? 0 : 2, 25, seed % 4 < 2 ? 0x23 : 0x6E0);
        EXPECT_THAT(rig.activity, testing::Not(HasSubstr("missing or wrong")));
    }
}

TEST(Scan, RepairsAnOverrunReplyQueue)
{
    Rig rig;
    rig.master().bus.queue = {1, 2, 3, 4};
    rig.master().bus.overrun = true;
    EXPECT_EQ(rig.run(scanJob()).modules.size(), 6);
    EXPECT_THAT(rig.activity, HasSubstr("stopped passing on the modules' answers"));
}

TEST(Scan, LetsOutModulesThatAnEarlierRunLeftInTheirBootloaders)
{
    Rig rig;
    for (sim::Module& module : rig.master().bus.modules)
        module.mode = sim::Module::Mode::bootloader;
    EXPECT_EQ(rig.run(scanJob()).modules.size(), 6);
}

TEST(Scan, IsRefusedWhileTheInverterIsActive)
{
    Rig rig(sim::scenario("drive").make());
    EXPECT_THAT([&] { rig.run(scanJob()); }, failsWith(ErrorKind::refused, "inverter is active"));
    EXPECT_TRUE(rig.run(statusJob()).telemetry.active());
}

TEST(RollCall, PutsNobodyToSleepUnlessOneModuleIsStock)
{
    Rig rig(sim::healthyPack(20));
    for (sim::Module& module : rig.master().bus.modules)
        module.flash = bundledModuleFlash();
    Scan scan = rig.run(rollCallJob());
    EXPECT_EQ(scan.modules.at(19).versions.value().firmware.text(), "3.00");
    EXPECT_EQ(scan.modules.at(19).state, ModuleState::ready);
    EXPECT_EQ(rig.module(1).power, sim::Module::Power::ready);

    rig.module(10) = sim::Module(10);
    scan = rig.run(rollCallJob());
    for (const ScannedModule& module : scan.modules)
        EXPECT_EQ(module.versions.value().firmware.text(),
                  module.address == Address(10) ? "2.00" : "3.00");
    EXPECT_EQ(rig.module(1).power, sim::Module::Power::sleep);
}

TEST(Poller, TakesStateAndVersionFromTheBundledFirmwareOnly)
{
    Rig rig;
    rig.module(2).flash = bundledModuleFlash();
    rig.module(2).bridge = rig.module(3).bridge = sim::Module::Bridge::negative;
    for (Poller poller; poller.step(rig.device());) {
    }
    EXPECT_EQ(rig.hub.pack.switchedIn(), addresses({2}));
    EXPECT_EQ(rig.hub.pack.modules().at(1).versions.value().firmware.text(), "3.00");
    EXPECT_FALSE(rig.hub.pack.modules().at(2).versions);
}

TEST(ActivityLog, RotatesItsFile)
{
    const TempFolder folder;
    {
        ActivityLog log;
        log.keepInFile(folder / "test.log", 2000);
        for (int line = 0; line < 500; ++line)
            log.warning(fmt::format("Line {} with {{braces}} and %s.", line));
    }
    EXPECT_THAT(contentOf(folder / "test.log"),
                HasSubstr("warning Line 499 with {braces} and %s."));
    EXPECT_TRUE(std::filesystem::exists(folder / "test.4.log"));
    EXPECT_FALSE(std::filesystem::exists(folder / "test.5.log"));
}

TEST(RollCall, NeedsConfirmingAndRunLow)
{
    Rig rig;
    EXPECT_THAT([&] { rig.device().run(rollCallJob()); }, failsWith(ErrorKind::refused, "sleep"));
    rig.master().keys.run = true;
    rig.device().master().wait(Frames{5});
    EXPECT_THAT([&] { rig.run(rollCallJob()); }, failsWith(ErrorKind::refused, "key is in Run"));
    EXPECT_EQ(rig.module(1).power, sim::Module::Power::ready);
}

TEST(RollCall, EndsSafelyWheneverTheMotorStarts)
{
    for (int delay = 0; delay < 300; delay += 7) {
        SCOPED_TRACE(delay);
        Rig rig;
        rig.device();
        rig.port.cable().beforeFrame = [at = rig.inverter().frames() + delay](auto& inverter) {
            if (inverter.frames() == at)
                inverter.master.keys = {.run = true, .ignition = true};
        };
        EXPECT_THAT([&] { rig.run(rollCallJob()); }, failsWith(ErrorKind::refused));
    }
}

TEST(Connecting, SendsNothingToAStartingMaster)
{
    Rig rig(sim::healthyPack(120));
    rig.master().reset(rig.inverter().world);
    EXPECT_EQ(rig.run(statusJob()).masterVersion.value().text(), "1.00");
    EXPECT_GE(rig.inverter().firstCommandFrame, 9400);
}

TEST(Connecting, TellsASilentAJammedAndAParkedMasterApart)
{
    Rig silent;
    silent.master().phase = sim::Master::Phase::hung;
    EXPECT_THAT([&] { silent.device(); }, failsWith(ErrorKind::masterSilent));
    EXPECT_FALSE(silent.inverter().firstCommandFrame);

    Rig jammed;
    jammed.master().jammed = true;
    EXPECT_THAT([&] { jammed.device(); }, failsWith(ErrorKind::masterJammed));

    Rig parked;
    parked.device().master().enterBootloader();
    parked.reconnect();
    EXPECT_THAT([&] { parked.run(statusJob()); }, failsWith(ErrorKind::masterInBootloader));
}

TEST(UnfinishedUpgrade, KeepsEverythingOffTheBus)
{
    Rig rig;
    rig.folder.write("module-upgrade.json", "{}");
    rig.module(1).mode = sim::Module::Mode::bootloader;
    rig.run(statusJob());
    EXPECT_THAT([&] { rig.run(scanJob()); }, failsWith(ErrorKind::refused, "unfinished"));
    EXPECT_THAT([&] { rig.device().restartMaster({}); }, failsWith(ErrorKind::refused));
    EXPECT_EQ(rig.module(1).mode, sim::Module::Mode::bootloader);
}

} // namespace
} // namespace packmon::test
