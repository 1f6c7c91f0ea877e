#pragma once

#include "protocol/command.h"
#include "protocol/error.h"
#include "protocol/link.h"
#include "protocol/pulse.h"
#include "protocol/version.h"

#include <optional>

namespace packmon {

/// What a stop sent, and what the master confirmed.
struct StopResult {
    enum class Master {
        idle,             ///< "Active" was seen to be clear.
        parked,           ///< The keys would have restarted it, so it was put into its bootloader.
        foundInBootloader ///< It drives nothing there.
    };
    enum class Modules {
        toldToSleep, ///< After the master's last switching. They cannot confirm it.
        leftAlone,   ///< An upgrade is unfinished, so the bus was kept quiet.
        outOfReach   ///< The master's bootloader cannot send to them.
    };

    Master master = Master::idle;
    Modules modules = Modules::toldToSleep;

    bool operator==(const StopResult&) const = default;
};

/// 32 words of 24 bits, at 64 addresses.
using FlashRow = std::array<std::uint32_t, 32>;

/// Talks to the master, and keeps its rules: one command at a time, nothing while it starts, and
/// nothing that disturbs a running motor. Every report that is sent passes through here.
class Master {
public:
    /// Sees every telemetry report. `commanded` says that a command was sent just before it.
    using Listener = std::function<void(const Report& report, Frames missed, bool commanded)>;

    /// At the tight pace, code 17 takes the idle frame after the slow send that was queued last. So
    /// it may come too soon and find no reply, or be lost and give the reply before once more.
    enum class Pace { safe, tight };

    /// While one exists, commands are refused as soon as the key is in Run.
    class RunLow {
    public:
        explicit RunLow(Master& master);
        RunLow(const RunLow&) = delete;
        RunLow& operator=(const RunLow&) = delete;
        ~RunLow() { --master_.runLowHolders_; }

    private:
        Master& master_;
    };

    explicit Master(Link& link, Listener listener = {});
    Master(const Master&) = delete;
    Master& operator=(const Master&) = delete;
    ~Master();

    /// Listens until the master is running or known to be in its bootloader, then proves that it
    /// takes commands. `waiting` is called often while it seems to be starting, and may throw.
    void connect(const std::function<void()>& waiting = {});

    bool inBootloader() const { return inBootloader_; }

    /// Looks again, as the master may have been restarted from outside.
    bool stillInBootloader();

    const Pulse& pulse() const { return pulse_; }
    Frames now() const { return link_.now(); }

    /// Counts from the last command, if any is still queued.
    void wait(Frames duration);

    /// Telemetry that can be trusted. Throws Error if the tick has stopped.
    const Telemetry& telemetry();

    /// Throws Error, with the reason, unless the application runs and the inverter is not active.
    void requireIdle();

    /// Throws Error if the key is in Run.
    void requireRunLow();

    /// The same in either program: in the bootloader the keys are read from their port.
    void requireKeyOff();

    /// Proves, with a nonce, that every earlier command has been dealt with.
    void sync();

    /// Runs a command that sets "done", and returns the status that it leaves. It is sent again if
    /// it seems lost, so codes 1, 2, 12 and 14 cannot go this way.
    Status run(const Command& command, Frames deadline = Frames{50});

    FlashRow readRow(std::uint32_t address);

    /// One try at erasing and writing a row. Only reading it back tells whether that worked.
    void writeRow(std::uint32_t address, const FlashRow& row);

    /// Code 14, on what is staged. Nothing can be sent until it ends, so `waiting` must not throw.
    void programModules(Frames deadline, const std::function<void()>& waiting);

    std::uint16_t readRam(std::uint16_t address);
    void writeRam(std::uint16_t address, std::uint16_t word);
    Version readVersion();

    void send(const Group& group);

    /// Returns with the group still queued, so flush() or a takeReply() without `next` must end the
    /// run. Whatever refuses a group withdraws those that are queued, and is thrown by these three.
    void queue(const Group& group);

    /// Returns once the bridge has everything that was queued.
    void flush();

    /// Takes the oldest module reply, if one waits. `next` is queued behind that.
    std::optional<std::uint8_t> takeReply(const Group* next = nullptr, Pace pace = Pace::safe);

    /// The emergency stop. `sparingBus` keeps it off the bus unless the inverter is active.
    /// Unless it `mayPark`, it throws Error where only parking would stop the motor.
    StopResult stop(bool sparingBus, bool mayPark = true);

    void enterBootloader();

    /// Resets the master, which cuts the modules' power, and waits for it as connect() does. The
    /// caller must know that its application, and that of every module, is whole.
    void restart(const std::function<void()>& waiting = {});

private:
    bool awaitDone(Frames deadline);
    void park();
    bool becomesActive();
    void sendSleep();
    StopResult stopInBootloader(bool sparingBus);
    void sendSleepFromBootloader();
    void transmitUnchecked(const Command& command);
    void admit(Code code);
    void transmit(const Command& command);
    void pace();
    void noteSent(Code code);
    Status read(std::size_t reads = 1);
    void clearFlags();

    void enqueue(const Command& command);
    bool fillIdleFrame();
    void append(const Command& command);
    void awaitQueued(std::size_t most);
    void watchQueue();
    void withdraw();
    void throwIfRefused();
    void withdrawingOnError(const std::function<void()>& work);

    Link& link_;
    Pulse pulse_;
    Status status_;
    bool inBootloader_ = false;
    int runLowHolders_ = 0;
    std::uint16_t nonce_ = 0;
    Frames idleOwed_{0};
    int reportsSinceSend_ = 0;

    Command lastQueued_{Code::none};
    bool withdrawn_ = false;       ///< What the link still counts as queued is on its way back.
    std::optional<Error> refusal_; ///< Why the queue was withdrawn, until that has been thrown.

    /// What the last code 17 left, while nothing can have changed it.
    std::optional<Status> lastTaken_;
};

/// What to tell the user about a master that is not running its application.
Error masterStartingError();
Error masterInBootloaderError();

Error inverterActiveError(const Telemetry& telemetry);
Error keyInRunError();

} // namespace packmon
