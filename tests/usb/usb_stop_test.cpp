// Stops between real processes, and through a cable that fails.
#include "tests/usb/over_usb.h"

#include <csignal>

namespace packmon::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

TEST_F(OverUsb, AStopIsPassedToARecordingWhichGoesOn)
{
    const Plugged device = plugIn(sim::scenario("drive").make());
    Process record = start({"record", capture});
    record.awaitErr("Recording to");
    const json result = run({"stop"});
    EXPECT_EQ(result["passed_to_holder"], true);
    EXPECT_EQ(result["master"], "bootloader");
    EXPECT_EQ(result["modules_told_to_sleep"], true);
    EXPECT_EQ(inverterOf(device).master.bus.modules[0].bridge, sim::Module::Bridge::open);
    record.awaitErr("Another program asked for a stop");
    awaitFrames(device, 100);
    record.signal(SIGINT);
    const json summary = finish(record);
    EXPECT_EQ(summary["reports"], recorded().size());
    EXPECT_THAT(record.err(), testing::Not(HasSubstr("set all ready"))) << "parked, it cannot";
}

TEST_F(OverUsb, AStopIsPassedToALongCommandAndEndsIt)
{
    const Plugged device = plugIn(sim::healthyPack(60));
    Process upgrade = start({"--yes", "firmware", "modules", "--bundled"});
    upgrade.awaitErr("started.");
    EXPECT_EQ(run({"stop"})["passed_to_holder"], true);
    messageOf(finish(upgrade, 1), "cancelled");
}

TEST_F(OverUsb, AStopIsNotPassedForWhoMayNotUseTheDevice)
{
    const Plugged device = plugIn(sim::scenario("drive").make());
    Process record = start({"record", capture});
    record.awaitErr("Recording to");
    permissions(bus.nodeFile(2), std::filesystem::perms::owner_read);
    EXPECT_THAT(messageOf(run({"stop"}, 3), "no-permission"), HasSubstr("NOT STOPPED"));
    EXPECT_TRUE(inverterOf(device).master.motoring);
}

TEST_F(OverUsb, AStopOutlastsAReplugging)
{
    sim::Inverter inverter = sim::scenario("drive").make();
    inverter.master.keys.ignition = false;
    const Plugged device = plugIn(inverter);
    device->with([](Wire& wire) {
        wire.onFrame = [](Wire& now, sim::FrameResult&) {
            now.plugged = now.inverter.reportsTaken != 2;
        };
    });
    Process stop = start({"stop"});
    stop.awaitErr("Still trying");
    EXPECT_TRUE(inverterOf(device).master.motoring);
    device->with([](Wire& wire) { wire.onFrame = {}; });
    bus.pullOut(1);
    bus.plugIn(1, device);
    EXPECT_EQ(finish(stop)["master"], "idle");
    EXPECT_FALSE(inverterOf(device).master.motoring);
}

TEST_F(OverUsb, AnUpgradeThatTheKeyEndedStaysToStopTheMotor)
{
    const Plugged device = plugIn(sim::healthyPack(1));
    const auto turnKey = [&](sim::Keys keys) {
        device->with([&](Wire& wire) { wire.inverter.master.keys = keys; });
    };
    device->with([](Wire& wire) {
        wire.onFrame = [](Wire& now, sim::FrameResult&) {
            now.inverter.master.keys.run |= now.inverter.master.bus.modules[0].rewritten;
        };
    });
    Process upgrade = start({"--yes", "firmware", "modules", "--bundled"});
    upgrade.awaitErr("Packmon stops the motor if it starts");
    awaitFrames(device, 300);
    turnKey({.run = true, .ignition = true});
    messageOf(finish(upgrade, 4), "refused");
    EXPECT_EQ(inverterOf(device).master.phase, sim::Master::Phase::bootloader);
    // Here the master's first word already ruins the module, which is none of the host's doing.
    device->with([](Wire& wire) { wire.inverter.world.rules = {}; });
}

} // namespace
} // namespace packmon::test
