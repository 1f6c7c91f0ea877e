#include "usb/simulator/scenarios.h"

#include "protocol/error.h"
#include "usb/simulator/bundled_master.h"
#include "usb/simulator/power_stage.h"

#include <fmt/core.h>

#include <algorithm>

namespace packmon::sim {
namespace {

Inverter benchPack()
{
    return healthyPack(6);
}

Inverter drivingPack()
{
    Inverter inverter = healthyPack(6);
    inverter.master.keys = {.run = true, .accessory = true, .ignition = true};
    inverter.idle(Frames{2});
    return inverter;
}

Inverter healthyDrivingPack()
{
    Inverter inverter = drivingPack();
    makeCarHealthy(inverter);
    return inverter;
}

Inverter faultyPack()
{
    Inverter inverter = healthyPack(18);
    Bus& bus = inverter.master.bus;
    bus.module(2).volts = 12.05; // Inside its limits, but apart from its peers.
    bus.module(5).volts = 10.9;
    Module& uncalibrated = bus.module(7);
    uncalibrated.eeprom[2] = uncalibrated.eeprom[3] = 0xFF;
    uncalibrated.live[2] = uncalibrated.live[3] = 0xFF;
    bus.module(8).celsius = 58;
    bus.module(11).faults.unplugged = true;
    bus.module(14).faults.dropRate = 0.02;
    bus.module(16).faults.contactPeriod = 24 * second;
    bus.module(17).flash[0x22] = 0x0A;
    bus.module(17).flash[0x23] = 0x01;
    return inverter;
}

Inverter fullPack()
{
    return healthyPack(120);
}

Inverter bundledPack()
{
    return withBundledMaster(healthyPack(18), Vehicle{.motorSize = 6});
}

Inverter bundledDrivingPack()
{
    Inverter inverter = bundledPack();
    inverter.master.keys = {.run = true, .accessory = true, .ignition = true};
    inverter.idle(Frames{3000});
    return inverter;
}

Inverter bundledChargingPack()
{
    Inverter inverter =
        withBundledMaster(healthyPack(18), Vehicle{.motorSize = 6, .charging = true});
    powerStage(inverter).mainsVolts = 120;
    inverter.idle(Frames{1000});
    return inverter;
}

constexpr std::array scenarioTable{
    Scenario{"bench", "6 modules, idle", benchPack},
    Scenario{"drive", "6 modules, motor running", drivingPack},
    Scenario{"healthy-drive", "6 modules, a calm motor driven gently", healthyDrivingPack},
    Scenario{"faulty", "18 modules, several of them bad", faultyPack},
    Scenario{"full", "120 modules, idle", fullPack},
    Scenario{"bundled", "18 modules, idle, bundled master firmware", bundledPack},
    Scenario{"bundled-drive", "the same, motor running", bundledDrivingPack},
    Scenario{"bundled-charge", "the same, charging from 120 V", bundledChargingPack},
};

} // namespace

std::span<const Scenario> scenarios()
{
    return scenarioTable;
}

const Scenario& scenario(std::string_view name)
{
    std::string names;
    for (const Scenario& candidate : scenarioTable) {
        if (candidate.name == name)
            return candidate;
        names += fmt::format("{}{}", names.empty() ? "" : ", ", candidate.name);
    }
    throw Error(
        ErrorKind::badInput,
        fmt::format("There is no scenario \"{:.40}\". The scenarios are: {}.", name, names));
}

void makeCarHealthy(Inverter& inverter)
{
    Car& car = inverter.master.motor().car;
    car.routine = Car::Routine::gentle;
    car.data = publishedMotor(0, {.batteries = 1.1, .inertias = 3, .addedOhms = 0.008});
}

void liftWheelsAndHoldPedal(Inverter& inverter)
{
    if (inverter.program)
        powerStage(inverter).pedal = Car::heldPedal;
    else
        inverter.master.motor().car.routine = Car::Routine::lifted;
}

Inverter healthyPack(int modules, std::uint32_t seed)
{
    Inverter inverter;
    Dice& dice = inverter.world.dice = Dice(seed);
    auto& layout = inverter.master.eeprom;
    std::fill_n(layout.begin(), 144, 0);
    for (int address = 1; address <= modules; ++address) {
        Module module(address);
        module.volts = 12.6 + dice.noise(0.07);
        module.celsius = 22 + dice.noise(1.2);
        module.noiseCounts = 0.4;
        module.countError = dice.below(13) - 6;
        module.eeprom[2] = module.live[2] = octet(-module.countError);
        inverter.master.bus.modules.push_back(module);

        const auto index = static_cast<std::size_t>(address - 1);
        layout.at(index / 8) |= static_cast<std::uint16_t>((index % 3 + 1) << (index % 8 * 2));
        layout.at(24 + index) = 22000 / 4;
    }
    return inverter;
}

Inverter unevenPack(int modules)
{
    Inverter inverter = healthyPack(modules);
    for (Module& module : inverter.master.bus.modules) {
        module.volts = 12.25 + 0.001 * inverter.world.dice.below(550);
        module.noiseCounts = 0;
    }
    return inverter;
}

} // namespace packmon::sim
