#pragma once

#include "app/cli/command_spec.h"
#include "app/cli/packctl.h"
#include "app/session/device.h"
#include "app/session/session.h"

namespace packmon {
class Watch;
}

namespace packmon::cli {

/// One run of one command: its arguments, the console, and the device once it is asked for.
class Invocation {
public:
    Invocation(Arguments arguments, Console& console, const Surroundings& surroundings);

    /// Runs the command, keeps the simulated pack, and prints the result.
    int execute(const CommandSpec& command);

    const Arguments& arguments() const { return arguments_; }
    Console& console() { return console_; }
    Hub& hub() { return hub_; }
    bool interrupted() const { return surroundings_.interrupted; }
    const std::optional<DeviceId>& wantedDevice() const { return wanted_; }

    Port& port();

    /// The inverter that this command is for. Throws Error if it is not plugged in.
    DeviceInfo chosenDevice();

    /// Opens the inverter, and waits for its master.
    Device& device();
    void closeDevice();

    /// What the command sees and does goes through this into the vehicle's record.
    Watch& watch();

    /// Lets the watch judge what the open inverter has shown so far.
    void look(bool duringJob = false);

    /// The same for a command that has a Session open instead.
    void look(const SessionState& state);

    /// Shows progress, and cancels on Ctrl-C or when another program asks for a stop.
    JobWatcher watcher();

    /// Throws Error unless the user agrees, by --yes or on the terminal.
    void confirm(const std::string& warning);

    /// Asks before a file is replaced.
    void confirmOverwriting(const std::filesystem::path& path);

    /// Runs a job, after confirming it if it has a warning.
    template <typename Result>
    Result run(const Job<Result>& job)
    {
        Device& open = device();
        // Typing the command is the command line's way of asking for Service mode.
        hub_.mode = job.terms.needsService ? Mode::service : Mode::monitor;
        if (!job.terms.warning.empty() && !job.terms.confirmed) {
            open.check(job.terms);
            confirm(job.terms.warning);
        }
        if (!job.terms.isStop && stopAsked())
            throw cancelledError();
        return open.run(job.confirmed(), watcher());
    }

    /// What is printed once the command has ended well. A simulated result is labelled so.
    void result(Json json, std::string text);

private:
    bool stopAsked();
    bool askWhileGuarding(const std::string& warning);
    void guardBeforeLeaving();
    void disconnect();

    Arguments arguments_;
    Console& console_;
    const Surroundings& surroundings_;
    std::optional<DeviceId> wanted_;
    DeviceChoice choice_;
    Hub hub_;
    Subscription activity_;
    std::shared_ptr<Watch> watch_;
    std::chrono::steady_clock::time_point lookedAt_;
    std::unique_ptr<Port> port_;
    sim::SimPort* simulator_ = nullptr;
    std::unique_ptr<Device> device_;
    bool connected_ = false;
    bool foundInRun_ = false;
    bool masterHalted_ = false; ///< When last looked at, it was plugged in and did not run.
    Json json_ = Json::object();
    std::string text_;
};

} // namespace packmon::cli
