#include "app/vehicle/fault.h"

#include "app/diagnosis/diagnosis.h"
#include "protocol/channels.h"
#include "protocol/wording.h"

#include <fmt/format.h>

namespace packmon {

void Fault::add(const Fault& more)
{
    Fault sum = more.last >= last ? more : *this;
    sum.finding.severity = std::max(finding.severity, more.finding.severity);
    sum.count = count + more.count;
    sum.first = std::min(first, more.first);
    *this = std::move(sum);
}

std::string readingsText(const Fault& fault)
{
    std::vector<std::string> parts;
    if (const auto& reading = fault.reading)
        parts.push_back(fmt::format("{:.2f} V, {} °C", reading->volts(), reading->celsius));
    for (const char* key : faultChannels) {
        const Channel& channel = channels()[channelIndex(key)];
        if (fault.telemetry)
            parts.push_back(
                fmt::format("{} {}", channel.label, channel.text(channel.value(*fault.telemetry))));
    }
    return fmt::to_string(fmt::join(parts, ", "));
}

Finding storedFinding(const Fault& fault)
{
    Finding finding = fault.finding;
    finding.stored = true;
    finding.title += " (stored)";
    const std::string times = counted(fault.count, "time");
    const std::string readings = readingsText(fault);
    finding.message = fmt::format("Seen {}: {}", times, finding.message);
    std::string when = "on " + timeText(fault.last);
    if (timeText(fault.first) != timeText(fault.last))
        when = fmt::format("first on {} and last {}", timeText(fault.first), when);
    finding.evidence =
        fmt::format("Stored {}, {}{}.", times, when, readings.empty() ? "" : ", at " + readings);
    finding.nextStep += " After the repair, clear the stored faults.";
    return finding;
}

Findings storedFindings(const Faults& faults)
{
    Findings findings;
    std::ranges::transform(faults, std::back_inserter(findings), storedFinding);
    return findings;
}

} // namespace packmon
