#pragma once

#include "protocol/module_bus.h"

#include <map>

namespace packmon {

/// The modules' bootloaders. Between enter() and leave() every module is asleep, and fast traffic
/// can make one write its EEPROM.
class ModuleBootloader {
public:
    using Versions = std::map<Address, ModuleVersions>;

    explicit ModuleBootloader(ModuleBus& bus) : bus_(bus) {}

    void enter();

    /// Harmless to modules outside their bootloader, and fatal to a half-written one.
    void leave();

    /// The versions of those modules that answer. `progress` gets the number read, and may throw.
    /// The tight `pace` is kept only for many modules, and only while all goes well.
    Versions readVersions(std::span<const Address> addresses,
                          const std::function<void(std::size_t)>& progress,
                          Master::Pace pace = Master::Pace::safe);

private:
    void readBatch(std::span<const Address> batch, Versions& versions);
    std::optional<std::vector<ModuleVersions>> askVersions(std::span<const Address> addresses);
    std::optional<ModuleVersions> confirmVersions(Address address,
                                                  std::vector<ModuleVersions> seen);

    ModuleBus& bus_;
};

} // namespace packmon
