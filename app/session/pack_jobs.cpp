#include "app/session/pack_jobs.h"

#include "protocol/module_bootloader.h"
#include "protocol/module_extensions.h"

#include <algorithm>
#include <set>
#include <utility>

namespace packmon {
namespace {

Scan scanPack(const JobContext& context)
{
    const std::vector<Address> found = findModules(context);
    Readings readings;
    for (std::size_t done = 0; done < found.size(); done += modulesPerExchange) {
        context.safePoint("Reading modules", shareOf(done, found.size()));
        const std::size_t count = std::min(modulesPerExchange, found.size() - done);
        readings.merge(readModules(context.device.bus(), std::span(found).subspan(done, count)));
    }
    context.device.hub().pack.update(Address::all(), readings);

    Scan scan;
    for (const Address address : found) {
        ScannedModule& module = scan.modules.emplace_back(ScannedModule{address});
        if (readings.contains(address))
            module.reading = readings.at(address);
    }
    return scan;
}

template <typename Value>
std::optional<Value> valueFor(const std::map<Address, Value>& values, Address address)
{
    return values.contains(address) ? std::optional(values.at(address)) : std::nullopt;
}

/// Takes what modules with the bundled firmware tell while awake.
void askExtended(const JobContext& context, Scan& scan)
{
    ModuleBus& bus = context.device.bus();
    // One module first: most packs are all stock, and that one shows it.
    for (std::size_t done = 0, count = 1; done < scan.modules.size();
         done += std::exchange(count, modulesPerExchange)) {
        context.safePoint("Asking for versions", shareOf(done, scan.modules.size()));
        const auto batch =
            std::span(scan.modules).subspan(done, std::min(count, scan.modules.size() - done));
        std::vector<Address> addresses;
        for (const ScannedModule& module : batch)
            addresses.push_back(module.address);
        addresses = findExtended(bus, addresses);
        const auto versions = askVersions(bus, addresses);
        const auto states = askStates(bus, addresses);
        const auto checksums = askChecksums(bus, addresses);
        for (ScannedModule& module : batch) {
            module.versions = valueFor(versions, module.address);
            module.state = valueFor(states, module.address);
            module.checksum = valueFor(checksums, module.address);
        }
        // One stock module means a visit to the bootloaders, which tells every version anyway.
        if (versions.size() < batch.size())
            return;
    }
}

void readVersionsInBootloaders(const JobContext& context, Scan& scan)
{
    std::vector<Address> addresses;
    for (const ScannedModule& module : scan.modules) {
        if (!module.versions)
            addresses.push_back(module.address);
    }
    if (addresses.empty())
        return;

    Device& device = context.device;
    ModuleBootloader bootloader(device.bus());
    std::map<Address, ModuleVersions> versions;
    device.visitBootloaders([&] {
        device.hub().log.info("Every module is now asleep.");
        const auto progress = [&](std::size_t done) {
            context.safePoint("Reading versions", shareOf(done, addresses.size()));
        };
        versions = bootloader.readVersions(addresses, progress, Master::Pace::tight);
    });

    for (ScannedModule& module : scan.modules) {
        module.state.reset();
        if (!module.versions)
            module.versions = valueFor(versions, module.address);
    }
}

} // namespace

std::vector<Address> findModules(const JobContext& context)
{
    context.safePoint("Finding modules", 0);
    std::vector<Address> found = context.device.bus().find(Address::all());

    // One lost echo must not hide a module: ask again wherever one is likely to be.
    const std::vector<Address> known = context.device.hub().pack.answering();
    std::set<Address> likely(known.begin(), known.end());
    for (const Address address : found) {
        likely.emplace(std::max(address.value() - 1, 1));
        likely.emplace(std::min(address.value() + 1, Address::highest));
    }
    for (const Address address : found)
        likely.erase(address);
    // With one module that answers among them, silence need not be looked into.
    if (!found.empty())
        likely.insert(found.back());
    const auto again = context.device.bus().find(std::vector(likely.begin(), likely.end()));
    std::set<Address> all(found.begin(), found.end());
    all.insert(again.begin(), again.end());
    found.assign(all.begin(), all.end());
    return found;
}

Job<InverterStatus> statusJob()
{
    return {{.name = "Status", .evenDuringUpgrade = true}, [](const JobContext& context) {
                context.device.finishConnecting();
                return InverterStatus{context.device.masterVersion(),
                                      context.device.master().telemetry()};
            }};
}

Job<Scan> scanJob()
{
    return {{.name = "Scan", .needsIdle = true}, scanPack};
}

Job<Scan> rollCallJob()
{
    return {{.name = "Roll call",
             .needsIdle = true,
             .needsRunLow = true,
             .warning = "Reading the version of a module with stock firmware puts every module to "
                        "sleep, which switches off the car's 12 V accessories until the modules "
                        "are made ready again."},
            [](const JobContext& context) {
                Scan scan = scanPack(context);
                askExtended(context, scan);
                readVersionsInBootloaders(context, scan);
                for (const ScannedModule& module : scan.modules) {
                    if (module.versions)
                        context.device.hub().pack.setVersions(module.address, *module.versions);
                }
                return scan;
            }};
}

} // namespace packmon
