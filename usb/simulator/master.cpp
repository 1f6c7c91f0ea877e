// The master's life: starting, the main loop and taking reports. The commands are in
// master_commands.cpp.
#include "usb/simulator/master.h"

#include "usb/simulator/power_stage.h"
#include "usb/simulator/stock_images.h"

#include <algorithm>
#include <utility>

namespace packmon::sim {
namespace {

constexpr unsigned telemetryAt = 0x0F00;

bool isWholeProgram(const MasterFlash& flash, const World& world)
{
    const auto& images = world.wholeMasterImages;
    if (images.empty())
        return flash[0] >> 16 == 0x04;
    return std::find(images.begin(), images.end(), flash) != images.end();
}

/// From `least` with six modules to `most` with 120.
Micros byPackSize(Micros least, Micros most, const Bus& bus)
{
    return least + (most - least) * std::clamp<Micros>(std::ssize(bus.modules) - 6, 0, 114) / 114;
}

} // namespace

Master::Master() : flash(stockMasterFlash())
{
    eeprom.fill(0xFFFF);
    initialiseRam();
}

std::uint16_t Master::ramWord(unsigned address) const
{
    return static_cast<std::uint16_t>(ram.at(address - ramStart) | ram.at(address + 1 - ramStart)
                                                                       << 8);
}

void Master::putWord(unsigned address, std::uint16_t word)
{
    at(address) = octet(word);
    at(address + 1) = octet(word >> 8);
}

Report Master::window(unsigned address) const
{
    Report report;
    std::copy_n(&ram.at(address - ramStart), report.size(), report.begin());
    return report;
}

void Master::initialiseRam()
{
    ram.fill(0);
    putWord(0x0EB0, 50);
    putWord(0x0EB2, 100);
    putWord(0x0EB4, 4);
    ramInitialised_ = true;
    tablesRuined = false;
}

void Master::reset(World& world)
{
    ++resets;
    phase = Phase::starting;
    if (!isWholeProgram(flash, world)) {
        world.broke(Rule::noResetOfBrokenMaster);
        phase = Phase::hung;
    }
    resetAt_ = world.now;
    jammed = motoring = slowBus = ramInitialised_ = commandKept_ = false;
    runningCode_ = 0;
    bus.clearReceiver();
    for (Module& module : bus.modules)
        module.restart(world, second);
}

void Master::receive(int endpoint, const Report& report, World& world)
{
    if (jammed || phase == Phase::hung)
        return;
    const bool stalled = runningCode_ == 1 || runningCode_ == 2;
    if (stalled)
        world.broke(Rule::nothingDuringFlashStall);
    if (phase == Phase::starting)
        world.broke(Rule::nothingWhileStarting);
    jammed = stalled || !ramInitialised_;
    if (jammed || (endpoint == 0x01 && world.dice.chance(faults.lostCommandRate)))
        return;

    // A report that repeats a slow send's bytes overwrites nothing, and loses at most its code.
    const bool mayBeLost = endpoint == 0x01 && (report[15] == 0 || report[15] == 17) &&
                           std::equal(report.begin(), report.begin() + 15, &at(0x0F80));
    if (runningCode_ == 16 && mayBeLost)
        return;
    if (runningCode_ != 0 || (world.now < slowSendMayRunUntil_ && !mayBeLost))
        world.broke(Rule::oneCommandAtATime);

    if (endpoint == 0x01 && runningCode_ == 0)
        std::copy_n(&at(0x0FA0), rowHead_.size(), rowHead_.begin());
    std::copy(report.begin(), report.end(), &at(endpoint == 0x01 ? 0x0F80 : 0x0FC0));
    if (runningCode_ != 0 || endpoint != 0x01)
        return;
    if (phase == Phase::starting)
        commandKept_ = true;
    else
        startCommand(world);
}

void Master::runFrame(World& world)
{
    const Micros frameEnd = world.now + millisecond;
    const bool wasBusy = busy();
    if (!keys.run)
        runLowAt_ = world.now;
    if (wasBusy && finishAt_ <= frameEnd) {
        world.now = std::max(world.now, finishAt_);
        bus.receive(world);
        finishCommand(world);
    }
    world.now = frameEnd;
    bus.receive(world);

    if (phase == Phase::starting)
        continueStarting(world);
    if (phase == Phase::application && runningCode_ == 0)
        runMainLoop(frameEnd - (wasBusy || motoring ? world.dice.below(630) : 0), world);
}

void Master::continueStarting(World& world)
{
    const Micros elapsed = world.now - resetAt_;
    if (!ramInitialised_ && elapsed >= byPackSize(1700 * millisecond, 3100 * millisecond, bus))
        initialiseRam();
    if (elapsed < byPackSize(5100 * millisecond, 9400 * millisecond, bus))
        return;
    phase = Phase::application;
    resetAt_ = world.now;
    broadcast(0x17B, world);
    if (std::exchange(commandKept_, false))
        startCommand(world);
}

void Master::runMainLoop(Micros passAt, World& world)
{
    followKeys(world);
    at(telemetryAt) =
        octet((motoring ? 0x01 : 0) | (keys.run ? 0x10 : 0) | (keys.accessory ? 0x20 : 0) |
              (keys.ignition ? 0x40 : 0) | (keys.reverse ? 0x80 : 0));
    at(telemetryAt + 1) = 25; // The pedal at rest.
    if (motoring) {
        motor_.step({ramWord(0x0EB0), ramWord(0x0EB2)}, keys.reverse, world.dice,
                    std::span(&at(telemetryAt), reportSize));
        switchModules(world);
        drawAsStock(telemetryWindow(), bus, world.now);
    }

    const double elapsed = static_cast<double>(std::max<Micros>(passAt - resetAt_, 0));
    const auto ticks = static_cast<Micros>(elapsed * (1 + faults.clockErrorPpm * 1e-6) / 2048);
    at(telemetryAt + 15) = 0;
    at(telemetryAt + 16) = octet(ticks);
    at(telemetryAt + 17) = 0;

    // The main loop's own variables, which lie inside the area where module images are staged.
    putWord(0x0EF6, static_cast<std::uint16_t>(ticks & 0xFFFF));
    putWord(0x0EF8, 0x5AA5);
}

void Master::followKeys(World& world)
{
    const bool activeBit = (at(telemetryAt) & 1) != 0;
    const bool starts = keys.run && (keys.ignition || activeBit) && !motoring;
    if (starts) {
        if (!keys.ignition || tablesRuined)
            world.broke(Rule::noMotorStartByStaging);
        motoring = true;
        activeSince_ = world.now;
        motor_.start();
        for (Module& module : bus.modules)
            module.hearMotoring(world);
        broadcast(0x17C, world);
    } else if (motoring && !keys.run) {
        motoring = false;
        std::fill(&at(telemetryAt + 2), &at(telemetryAt + 15), 0);
        broadcast(0x17C, world);
        broadcast(0x17B, world);
    } else if (motoring && !activeBit) {
        // Stopped from the PC: the last values stay in the report, unless the keys restart it.
        motoring = keys.ignition;
    }
}

/// Stock drives modules 1 to 6, and its switching words wake one that was told to sleep.
void Master::switchModules(const World& world)
{
    slowBus = false;
    for (Module& module : bus.modules) {
        if (module.address() <= 6 && module.bridge == Module::Bridge::open &&
            module.understandsFastWords(world))
            module.bridge = Module::Bridge::bypass;
    }
}

/// The master's own words break no rule of the host's, so they skip modules that cannot take them.
void Master::broadcast(std::uint16_t word, World& world)
{
    const std::array words{word};
    const RuleBook rules = world.rules;
    for (Module& module : bus.modules) {
        if (module.mode == Module::Mode::application)
            module.hear({words, false}, world);
    }
    world.rules = rules;
}

} // namespace packmon::sim
