#include "protocol/module_bus.h"

#include <algorithm>

namespace packmon {
namespace {

constexpr std::size_t replyQueueDepth = 4;

/// So many probes after an echo, one place in the queue is kept free for an echo that comes late.
constexpr std::size_t waryProbes = 8;

constexpr std::uint16_t uartStatusInRam = 0x020E;
constexpr std::uint16_t uartOverrun = 0x0002;
constexpr std::uint16_t uartHealthy = 0x0400;

/// The slowest reply, to an EEPROM write, takes 3.6 ms.
constexpr Frames stragglers{5};

} // namespace

ModuleBus::ModuleBus(Master& master, TroubleHandler trouble)
    : master_(master), trouble_(std::move(trouble))
{
}

void ModuleBus::reportTrouble(const std::string& what) const
{
    if (trouble_)
        trouble_(what);
}

void ModuleBus::tell(const Group& group)
{
    master_.send(group);
}

void ModuleBus::tell(std::span<const Group> groups)
{
    for (const Group& group : groups)
        master_.queue(group);
    master_.flush();
}

std::optional<ModuleBus::Replies> ModuleBus::ask(std::span<const Group> questions)
{
    Replies replies;
    if (questions.empty())
        return replies;
    begin();
    master_.queue(questions.front());
    for (std::size_t next = 1; next <= questions.size(); ++next) {
        const auto reply = master_.takeReply(next < questions.size() ? &questions[next] : nullptr);
        if (!reply)
            break;
        replies.push_back(*reply);
    }
    return finish(replies.size() == questions.size()) ? std::optional(replies) : std::nullopt;
}

bool ModuleBus::confirmQuickly(std::span<const Group> questions, const Replies& expected)
{
    if (questions.empty())
        return true;
    begin();
    master_.queue(questions.front());
    for (std::size_t index = 0; index < questions.size(); ++index) {
        const Group* next = index + 1 < questions.size() ? &questions[index + 1] : nullptr;
        // A lost code 17 must show at once, or replies would pile up in the master.
        const bool lossShows = index == 0 || expected.at(index) != expected.at(index - 1);
        const auto pace = lossShows ? Master::Pace::tight : Master::Pace::safe;
        if (master_.takeReply(next, pace) != expected.at(index))
            return finish(false);
    }
    return finish(true);
}

std::vector<Address> ModuleBus::find(std::span<const Address> candidates)
{
    begin();
    std::vector<Address> found;
    std::size_t probed = 0;
    std::size_t mayWait = 0;
    std::size_t waryUntil = waryProbes;
    bool garbled = false;
    while (probed < candidates.size() || mayWait > 0) {
        const std::size_t probesAtOnce = replyQueueDepth - (probed < waryUntil ? 1 : 0);
        for (; probed < candidates.size() && mayWait < probesAtOnce; ++mayWait)
            master_.queue(bus::echo(candidates[probed++], 0));

        // Taking a reply makes room for one more probe, which can share the status read's frame.
        const auto unanswered = candidates.subspan(probed - mayWait, mayWait);
        std::optional<Group> next;
        if (probed < candidates.size())
            next = bus::echo(candidates[probed++], 0);
        const auto reply = master_.takeReply(next ? &*next : nullptr);

        const auto owner = std::find_if(unanswered.begin(), unanswered.end(),
                                        [&](Address address) { return address.value() == reply; });
        if (owner != unanswered.end() && (found.empty() || found.back() < *owner)) {
            found.push_back(*owner);
            waryUntil = probed + waryProbes;
            // Only one less, though the probes before it seem silent: the echo may be garbled.
            --mayWait;
        } else if (reply) {
            garbled = true;
            break;
        } else {
            mayWait = 0;
        }
        mayWait += next ? 1 : 0;
    }

    if (garbled) {
        reportTrouble("A module answered late or wrongly, so they are asked one at a time.");
        master_.wait(stragglers);
        resynchronise();
        found.clear();
        std::copy_if(candidates.begin(), candidates.end(), std::back_inserter(found),
                     [&](Address address) { return answers(address, 2); });
    } else if (found.empty()) {
        // Silence is also what a jammed master or an overrun queue looks like.
        resynchronise();
    }
    inStep_ = true;
    return found;
}

bool ModuleBus::answers(Address address, int tries)
{
    const std::array question{bus::echo(address, 0)};
    for (int attempt = 0; attempt < tries; ++attempt) {
        if (ask(question) == Replies{address.value()})
            return true;
    }
    return false;
}

void ModuleBus::resynchronise()
{
    inStep_ = false;
    if (master_.readRam(uartStatusInRam) & uartOverrun) {
        reportTrouble(
            "The master had stopped passing on the modules' answers. Packmon has put that right.");
        master_.writeRam(uartStatusInRam, uartHealthy);
    }
    for (std::size_t taken = 0; taken <= 2 * replyQueueDepth && !inStep_; ++taken)
        inStep_ = !master_.takeReply();
    if (!inStep_) {
        throw Error(ErrorKind::failed,
                    "The module bus carries stray signals. Check its wiring for noise or a short.");
    }
}

void ModuleBus::begin()
{
    master_.requireIdle();
    if (!inStep_)
        resynchronise();
    inStep_ = false;
}

/// Ends an exchange with the queue empty, and tells whether its replies can be believed.
bool ModuleBus::finish(bool complete)
{
    // A reply that is left over means that the others were matched to the wrong questions.
    inStep_ = complete && !master_.takeReply();
    if (inStep_)
        return true;
    master_.wait(stragglers);
    resynchronise();
    return false;
}

} // namespace packmon
