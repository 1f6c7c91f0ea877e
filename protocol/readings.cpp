#include "protocol/readings.h"

#include "protocol/split_count.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace packmon {
namespace {

constexpr std::size_t repliesPerReading = 3;
constexpr std::size_t pairsOnALossyBus = 2;

/// Readings further apart than this are not taken for the same.
constexpr int similarCounts = 32;
constexpr int similarCelsius = 6;

bool similar(const Reading& one, const Reading& other)
{
    return std::abs(one.count - other.count) <= similarCounts &&
           std::abs(one.celsius - other.celsius) <= similarCelsius;
}

/// Asks again for the counts near a carry, in one exchange while the bus loses no reply.
void settleCarries(ModuleBus& bus, std::map<Address, SplitCount>& counts)
{
    std::size_t mostPairs = std::numeric_limits<std::size_t>::max();
    for (int failures = 0; failures < ModuleBus::attempts;) {
        std::vector<Address> asked;
        for (const auto& [address, count] : counts)
            asked.insert(asked.end(), std::min(count.pairsWanted(), mostPairs - asked.size()),
                         address);
        if (asked.empty())
            return;
        std::vector<Group> questions;
        for (const Address address : asked)
            questions.insert(questions.end(), {bus::countLow(address), bus::countHigh(address)});
        if (const auto replies = bus.ask(questions)) {
            for (std::size_t pair = 0; pair < asked.size(); ++pair)
                counts.at(asked[pair]).add((*replies)[2 * pair], (*replies)[2 * pair + 1]);
        } else {
            ++failures;
            mostPairs = pairsOnALossyBus;
        }
    }
}

/// All of `addresses` in one exchange, or none. A reading whose carry stays unsettled is left out.
Readings readTogether(ModuleBus& bus, std::span<const Address> addresses)
{
    std::vector<Group> questions;
    for (const Address address : addresses) {
        questions.push_back(bus::countLow(address));
        questions.push_back(bus::countHigh(address));
        questions.push_back(bus::temperature(address));
    }
    const auto replies = bus.ask(questions);
    if (!replies) {
        bus.reportTrouble(
            fmt::format("A reply was missing while reading {}.", describe(addresses)));
        return {};
    }
    std::map<Address, SplitCount> counts;
    for (std::size_t index = 0; index < addresses.size(); ++index) {
        const auto own = std::span(*replies).subspan(index * repliesPerReading);
        counts.emplace(addresses[index], SplitCount(own[0], own[1]));
    }
    settleCarries(bus, counts);
    Readings readings;
    for (std::size_t index = 0; index < addresses.size(); ++index) {
        const SplitCount& count = counts.at(addresses[index]);
        if (count.pairsWanted() == 0)
            readings[addresses[index]] = {count.value(),
                                          (*replies)[index * repliesPerReading + 2] - 128};
    }
    return readings;
}

/// Reads one module until two readings agree, unless the last of those `seen` does already.
std::optional<Reading> readConfirmed(ModuleBus& bus, Address address, std::vector<Reading> seen)
{
    const std::array one{address};
    for (int failures = 0;;) {
        if (seen.size() > 1) {
            if (std::any_of(seen.begin(), seen.end() - 1,
                            [&](const Reading& earlier) { return similar(earlier, seen.back()); }))
                return seen.back();
            bus.reportTrouble(fmt::format("Two readings of module {} disagreed.", address.value()));
            ++failures;
        }
        Readings again;
        while (failures < ModuleBus::attempts && (again = readTogether(bus, one)).empty())
            ++failures;
        if (again.empty())
            return std::nullopt;
        seen.push_back(again.at(address));
    }
}

/// The bus has no checksum, so a reading is believed at once only if most of its batch is like it.
bool hasCompany(const Reading& reading, const Readings& batch)
{
    const auto alike = std::count_if(batch.begin(), batch.end(), [&](const auto& entry) {
        return similar(entry.second, reading);
    });
    return alike > 1 && 2 * alike > std::ssize(batch);
}

} // namespace

Readings readModules(ModuleBus& bus, std::span<const Address> addresses)
{
    Readings readings;
    while (!addresses.empty()) {
        const auto batch = addresses.first(std::min(addresses.size(), modulesPerExchange));
        addresses = addresses.subspan(batch.size());
        const Readings first = readTogether(bus, batch);
        std::vector<Address> lonely;
        for (const auto& [address, reading] : first) {
            if (!hasCompany(reading, first))
                lonely.push_back(address);
        }
        const Readings second = readTogether(bus, lonely);

        for (const Address address : batch) {
            std::vector<Reading> seen;
            for (const Readings* round : {&first, &second}) {
                if (round->contains(address))
                    seen.push_back(round->at(address));
            }
            const bool believed = !seen.empty() && hasCompany(seen.front(), first);
            if (const auto reading = believed ? seen.front() : readConfirmed(bus, address, seen))
                readings[address] = *reading;
        }
    }
    return readings;
}

} // namespace packmon
