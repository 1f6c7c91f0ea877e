#include "protocol/module_bootloader.h"

#include <fmt/core.h>

#include <algorithm>

namespace packmon {
namespace {

constexpr std::array<std::uint16_t, 4> versionBytes{0x022, 0x023, 0x6E0, 0x6E1};
constexpr std::size_t repliesPerModule = 1 + versionBytes.size();
constexpr std::size_t versionsPerExchange = 6;

/// The tight pace saves 5 ms a module, which in a smaller pack is not worth a lost code 17.
constexpr std::size_t fewestToConfirmQuickly = 40;

std::vector<Group> versionQuestions(std::span<const Address> addresses)
{
    std::vector<Group> questions;
    for (const Address address : addresses) {
        questions.push_back(boot::select(address));
        for (const std::uint16_t byte : versionBytes)
            questions.push_back(boot::readFlash(byte));
    }
    return questions;
}

ModuleBus::Replies versionReplies(std::span<const Address> addresses,
                                  const ModuleVersions& versions)
{
    ModuleBus::Replies replies;
    for (const Address address : addresses) {
        replies.push_back(boot::selectReply(address));
        for (const Version& version : {versions.firmware, versions.bootloader}) {
            replies.push_back(lowByte(version.word()));
            replies.push_back(highByte(version.word()));
        }
    }
    return replies;
}

} // namespace

void ModuleBootloader::enter()
{
    bus_.tell(boot::enter());
}

void ModuleBootloader::leave()
{
    // The first one may only complete a command that a module has heard a part of.
    bus_.tell(boot::leave());
    bus_.tell(boot::leave());
}

ModuleBootloader::Versions
ModuleBootloader::readVersions(std::span<const Address> addresses,
                               const std::function<void(std::size_t)>& progress, Master::Pace pace)
{
    Versions versions;
    std::size_t done = 0;
    const auto nextBatch = [&](std::size_t most) {
        progress(done);
        return addresses.subspan(done, std::min(addresses.size() - done, most));
    };
    bool quickly = pace == Master::Pace::tight && addresses.size() >= fewestToConfirmQuickly;
    while (done < addresses.size()) {
        // Most packs have one version throughout, and confirming it is quicker than reading it.
        if (quickly && !versions.empty()) {
            const auto batch = nextBatch(2 * versionsPerExchange);
            const ModuleVersions usual = versions.rbegin()->second;
            quickly = bus_.confirmQuickly(versionQuestions(batch), versionReplies(batch, usual));
            for (std::size_t index = 0; quickly && index < batch.size(); ++index, ++done)
                versions.emplace(batch[index], usual);
        } else {
            const auto batch = nextBatch(versionsPerExchange);
            readBatch(batch, versions);
            done += batch.size();
        }
    }
    return versions;
}

/// The bus has no checksum: a version counts once it has been read twice, anywhere.
void ModuleBootloader::readBatch(std::span<const Address> batch, Versions& versions)
{
    const auto together = askVersions(batch);
    for (std::size_t index = 0; index < batch.size(); ++index) {
        std::vector<ModuleVersions> seen = together.value_or(std::vector<ModuleVersions>());
        for (const auto& [address, confirmed] : versions)
            seen.push_back(confirmed);
        if (together && std::ranges::count(seen, (*together)[index]) > 1)
            versions.emplace(batch[index], (*together)[index]);
        else if (const auto read = confirmVersions(batch[index], seen))
            versions.emplace(batch[index], *read);
    }
}

std::optional<std::vector<ModuleVersions>>
ModuleBootloader::askVersions(std::span<const Address> addresses)
{
    const auto replies = bus_.ask(versionQuestions(addresses));
    std::vector<ModuleVersions> versions;
    for (std::size_t index = 0; replies && index < addresses.size(); ++index) {
        const auto own = std::span(*replies).subspan(index * repliesPerModule);
        if (own[0] == boot::selectReply(addresses[index])) {
            versions.push_back({Version::ofModule(wordOf(own[1], own[2])),
                                Version::ofModule(wordOf(own[3], own[4]))});
        }
    }
    if (versions.size() == addresses.size())
        return versions;
    bus_.reportTrouble(fmt::format("A reply from the bootloader of {} was missing or wrong.",
                                   describe(addresses)));
    return std::nullopt;
}

std::optional<ModuleVersions> ModuleBootloader::confirmVersions(Address address,
                                                                std::vector<ModuleVersions> seen)
{
    const std::array one{address};
    for (int attempt = 0; attempt <= ModuleBus::attempts; ++attempt) {
        if (const auto read = askVersions(one)) {
            if (std::find(seen.begin(), seen.end(), read->front()) != seen.end())
                return read->front();
            seen.push_back(read->front());
        }
    }
    return std::nullopt;
}

} // namespace packmon
