#include "app/diagnosis/judging.h"
#include "app/diagnosis/shared_address.h"
#include "app/diagnosis/statistics.h"
#include "protocol/module_eeprom.h"

#include <fmt/format.h>

namespace packmon::judging {
namespace {

/// Two values like most of `all` whose AND is `value`, if `value` itself is too low to be like
/// them.
std::optional<std::pair<int, int>> mergedAmong(int value, const std::vector<double>& all, int least)
{
    if (all.size() < fewestPeers)
        return std::nullopt;
    const Spread spread = Spread::of(all);
    const double reach = spread.tolerance(least);
    // The tolerance is capped, so a pack that scatters widely has sound modules beyond it.
    if (value >= spread.median - std::max(reach, 3.5 * spread.deviation))
        return std::nullopt;
    return mergedFrom(value, static_cast<int>(std::lround(spread.median - reach / 2)),
                      static_cast<int>(std::lround(spread.median + reach / 2)));
}

/// Evidence that a steady reading is two ordinary ones merged. Empty if there is none.
std::string mergedEvidence(const Case& pack, const JudgedModule& module)
{
    constexpr int celsiusBias = 128;
    std::vector<double> counts;
    std::vector<double> temperatures;
    for (const JudgedModule& other : pack.modules) {
        if (other.row.believed && other.row.battery == module.row.battery)
            counts.push_back(other.row.reading->count);
        if (other.temperatureBelieved)
            temperatures.push_back(other.row.reading->celsius + celsiusBias);
    }
    const Reading reading = *module.row.reading;
    if (const auto pair = mergedAmong(reading.count, counts, 12)) {
        return fmt::format("It reads {:.2f} V, below the others. Two modules that answer {:.2f} V "
                           "and {:.2f} V at once would read like that.",
                           reading.volts(), Reading{pair->first}.volts(),
                           Reading{pair->second}.volts());
    }
    const auto pair = mergedAmong(reading.celsius + celsiusBias, temperatures, 6);
    if (!pair || !module.temperatureBelieved)
        return {};
    return fmt::format("It reads {} °C, colder than the others. Two modules that answer {} °C and "
                       "{} °C at once would read like that.",
                       reading.celsius, pair->first - celsiusBias, pair->second - celsiusBias);
}

std::array<std::uint8_t, 3> cellsOf(const StoredCalibration& calibration)
{
    return {calibration.clockTrim, calibration.voltageOffset, calibration.temperatureOffset};
}

/// The latest visit at which this address had its calibration read, and to itself.
const Diagnosis* lastVisitAlone(Address address, std::span<const Diagnosis> earlier)
{
    const auto accuses = [&](const Finding& finding) {
        return finding.address == address && finding.rule == ruleOf(Check::sharedAddress).key;
    };
    for (std::size_t index = earlier.size(); index-- > 0;) {
        const Diagnosis& visit = earlier[index];
        const ModuleRow* row = visit.find(address);
        if (row && row->calibration &&
            std::none_of(visit.findings.begin(), visit.findings.end(), accuses))
            return &visit;
    }
    return nullptr;
}

/// A second module can only clear bits of the first one's calibration. Empty if it has not.
std::string lostBitsEvidence(const ModuleRow& row, std::span<const Diagnosis> earlier)
{
    const Diagnosis* visit = row.calibration ? lastVisitAlone(row.address, earlier) : nullptr;
    if (!visit)
        return {};
    const auto now = cellsOf(*row.calibration);
    const auto before = cellsOf(*visit->find(row.address)->calibration);
    bool lost = false;
    for (std::size_t cell = 0; cell < now.size(); ++cell) {
        if ((now[cell] & ~before[cell]) != 0)
            return {};
        // Calibrating an erased cell clears bits too.
        lost = lost || (now[cell] != before[cell] && before[cell] != erasedCell);
    }
    if (!lost)
        return {};
    return fmt::format("Its clock trim and offsets read {}, and were {} on {}. Two modules that "
                       "answer at once would change them like that, but so can a calibration.",
                       fmt::join(now, ", "), fmt::join(before, ", "), timeText(visit->time));
}

} // namespace

void judgeSharedAddresses(Case& pack, std::span<const Diagnosis> earlier)
{
    const std::vector<Address> silent = pack.silent();
    for (JudgedModule& module : pack.modules) {
        if (!module.row.answers)
            continue;
        std::string evidence;
        if (const ReadingJump jump = findJump(module.evidence.lowBytes); jump.certain()) {
            evidence = fmt::format(
                "Its voltage jumps back and forth by {:.0f} mV or more: of {} readings, {} share "
                "one value and {} a higher one, while only {} fall in a gap between them.",
                (jump.gap + 1) * Reading::voltsPerCount * 1000, module.evidence.lowBytes.size(),
                jump.below, jump.above, jump.inside);
            module.row.believed = module.temperatureBelieved = false;
        } else if (!silent.empty()) {
            // These have innocent causes too, so the reading is still judged as a battery's.
            evidence = lostBitsEvidence(module.row, earlier);
            if (evidence.empty() && module.row.believed)
                evidence = mergedEvidence(pack, module);
        }
        if (evidence.empty())
            continue;
        if (!silent.empty())
            evidence += fmt::format(" Silent at the same time: {}.", describe(silent));
        pack.add(Check::sharedAddress, module,
                 fmt::format("Address {} shows signs of two modules answering together.",
                             module.number()),
                 evidence);
    }
}

} // namespace packmon::judging
