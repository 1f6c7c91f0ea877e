// Commands that are queued ahead, so that a host that wakes late costs no frame.
#include "protocol/master.h"

#include <utility>

namespace packmon {
namespace {

/// A torn status can look unchanged, but one that looks changed has the right reply.
bool showsAnotherReply(const Status& status, const Status& before)
{
    return status.replyPresent() ? status.reply() != before.reply() : before.replyPresent();
}

} // namespace

void Master::queue(const Group& group)
{
    withdrawingOnError([&] { enqueue(Command(group)); });
}

void Master::flush()
{
    withdrawingOnError([&] { awaitQueued(0); });
}

std::optional<std::uint8_t> Master::takeReply(const Group* next, Pace pace)
{
    const bool tight = pace == Pace::tight;
    // No second code 17 is queued until this one has been read. So whichever endpoint skips a
    // frame, the status shows either this reply or the one before.
    const std::optional<Status> before = std::exchange(lastTaken_, std::nullopt);
    withdrawingOnError([&] {
        if (tight)
            append(lastQueued_.withCode(Code::takeReply));
        else
            enqueue(Command(Code::takeReply));
        enqueue(next ? Command(*next) : lastQueued_.withCode(Code::none));
        const std::size_t behind = !tight && fillIdleFrame() ? 2 : 1;

        // A read is surely new if it is asked for once the report after code 17 is out. The first
        // reads do not wait for that: they are timed to end with that report, and a change tells.
        const std::size_t queued = link_.queued();
        read(queued < behind ? 1 : queued - behind + 1);
        if (queued >= behind && !(before && showsAnotherReply(status_, *before))) {
            awaitQueued(behind - 1);
            read();
        }
        awaitQueued(next ? Link::queueDepth : 0);
    });
    lastTaken_ = status_;
    return status_.replyPresent() ? std::optional(status_.reply()) : std::nullopt;
}

void Master::enqueue(const Command& command)
{
    if (idleOwed_ > Frames{0} && !fillIdleFrame())
        pace();
    append(command);
}

/// A queue cannot leave a frame empty, so the frame after a slow send carries a filler.
bool Master::fillIdleFrame()
{
    if (idleOwed_ == Frames{0} || link_.queued() == 0)
        return false;
    append(lastQueued_.withCode(Code::none));
    return true;
}

void Master::append(const Command& command)
{
    awaitQueued(Link::queueDepth - 1);
    // An active master delays every command, so it gets none at this pace, not even code 17.
    admit(Code::sendFast);
    throwIfRefused();
    link_.queue(command.report());
    lastQueued_ = command;
    withdrawn_ = false;
    noteSent(command.code());
}

void Master::awaitQueued(std::size_t most)
{
    if (link_.queued() > most)
        link_.awaitQueued(most);
    throwIfRefused();
}

/// Runs for each telemetry report, also in the middle of a wait.
void Master::watchQueue()
{
    const Telemetry& state = pulse_.latest();
    const bool refused = state.driving() || (state.run() && runLowHolders_ > 0);
    if (!refused || withdrawn_ || link_.queued() == 0)
        return;
    withdraw();
    refusal_ = state.driving() ? inverterActiveError(state) : keyInRunError();
}

void Master::withdraw()
{
    refusal_.reset();
    if (std::exchange(withdrawn_, true) || link_.queued() == 0)
        return;
    link_.withdraw();
    // The last one that got out may have been a slow send.
    idleOwed_ = Frames{1};
}

void Master::throwIfRefused()
{
    if (refusal_)
        throw Error(*refusal_);
}

void Master::withdrawingOnError(const std::function<void()>& work)
{
    try {
        work();
    } catch (...) {
        withdraw();
        throw;
    }
}

} // namespace packmon
