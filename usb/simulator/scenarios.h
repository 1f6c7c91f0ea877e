#pragma once

#include "usb/simulator/inverter.h"

#include <string_view>

namespace packmon::sim {

struct Scenario {
    std::string_view name;
    std::string_view summary;
    Inverter (*make)();
};

/// The first is the default.
std::span<const Scenario> scenarios();

/// Throws Error, listing the names, if there is none of this name.
const Scenario& scenario(std::string_view name);

/// Gives a stock pack the motor and the driver of the scenario "healthy-drive".
void makeCarHealthy(Inverter& inverter);

/// What the tuning assistant asks of a technician. It turns no key.
void liftWheelsAndHoldPedal(Inverter& inverter);

/// An idle pack of rested 12 V batteries at addresses 1 to `modules`, dealt out to the phases in
/// turn in the master's layout.
Inverter healthyPack(int modules, std::uint32_t seed = 1);

/// The same after weeks of standing: steady voltages from 12.25 to 12.8 V. A fifth of the counts
/// lie near the carry at 12.36 V, and those at either end have few like them.
Inverter unevenPack(int modules);

} // namespace packmon::sim
