#include "app/cli/invocation.h"

#include "app/files/atomic_file.h"
#include "app/files/read_file.h"
#include "app/files/user_folders.h"
#include "app/session/key_watch.h"
#include "app/session/plug.h"
#include "app/watch/watch.h"
#include "usb/libusb_port.h"
#include "usb/simulator/scenarios.h"
#include "usb/simulator/state.h"

#include <fmt/core.h>

#include <fstream>
#include <thread>

namespace packmon::cli {
namespace {

sim::Inverter simulatedPack(const Arguments& arguments)
{
    const auto file = arguments.find("--sim-state");
    if (!file || (!holdsData(*file) && !std::filesystem::is_directory(*file))) {
        sim::Inverter inverter = sim::scenario(arguments.get("--sim")).make();
        // Written now, so that a bad path is found before anything is done.
        if (file)
            writeFileAtomically(*file, sim::saveState(inverter));
        return inverter;
    }
    const std::string text = readFile(*file, sim::largestStateBytes, "A simulator state");
    try {
        return sim::loadState(text);
    } catch (const Error& error) {
        throw error.within(*file);
    }
}

/// A simulated pack's cable stays in for as long as its state file is as packctl has left it. This
/// file holds the fingerprint of that state, and the plug.
std::filesystem::path plugFileOf(const PackFiles& files, const std::filesystem::path& stateFile)
{
    return files.folder / "plugs" /
           fmt::format("{:016x}", fingerprintOf(absolute(stateFile).lexically_normal().string()));
}

std::string simulatedPlugOf(const PackFiles& files, const std::filesystem::path& stateFile)
{
    std::uint64_t fingerprint = 0;
    std::string plug;
    std::ifstream(plugFileOf(files, stateFile)) >> fingerprint >> plug;
    const bool kept = !plug.empty() && holdsData(stateFile) &&
                      fingerprint == fingerprintOf(readFile(stateFile, sim::largestStateBytes,
                                                            "A simulator state"));
    return kept ? plug : randomPlug();
}

void keepSimulatedPack(const PackFiles& files, const std::filesystem::path& stateFile,
                       const std::string& state)
{
    writeFileAtomically(stateFile, state);
    const std::filesystem::path plugFile = plugFileOf(files, stateFile);
    std::error_code asIfPulled;
    create_directories(plugFile.parent_path(), asIfPulled);
    std::ofstream(plugFile) << fingerprintOf(state) << ' ' << files.simulatedPlug << '\n';
}

} // namespace

Invocation::Invocation(Arguments arguments, Console& console, const Surroundings& surroundings)
    : arguments_(std::move(arguments)), console_(console), surroundings_(surroundings)
{
    if (const auto scenario = arguments_.find("--sim"))
        sim::scenario(*scenario);
    else if (arguments_.has("--sim-state"))
        throw Error(ErrorKind::badInput, "--sim-state needs --sim.");
    if (const auto device = arguments_.find("--device"))
        wanted_ = DeviceId::parse(*device);
    choice_ = DeviceChoice(wanted_);

    hub_.files = arguments_.has("--sim")
                     ? PackFiles::ofSimulatedPack(arguments_.find("--sim-state"))
                     : PackFiles::ofRealPack();

    const bool raw = arguments_.has("--raw");
    const bool verbose = raw || arguments_.has("--verbose");
    hub_.log.showRaw(raw);
    // Errors are printed once, when the command ends with them.
    activity_ = hub_.log.feed().subscribe([this, verbose](const Activity& activity) {
        if (verbose || activity.severity == Severity::warning)
            console_.note(fmt::format("{}: {}", severityName(activity.severity), activity.text));
    });
}

int Invocation::execute(const CommandSpec& command)
{
    int exitCode = 0;
    try {
        exitCode = command.run(*this);
    } catch (...) {
        disconnect();
        throw;
    }
    disconnect();
    console_.result(json_, text_);
    return exitCode;
}

Port& Invocation::port()
{
    if (port_)
        return *port_;
    hub_.log.keepInFile(stateFolder() / "packctl.log");
    if (arguments_.has("--sim")) {
        if (const auto file = arguments_.find("--sim-state"))
            hub_.files.simulatedPlug = simulatedPlugOf(hub_.files, *file);
        auto simulator =
            std::make_unique<sim::SimPort>(simulatedPack(arguments_), surroundings_.simulatorClock);
        simulator_ = simulator.get();
        port_ = std::move(simulator);
    } else {
        port_ = std::make_unique<LibusbPort>();
    }
    return *port_;
}

DeviceInfo Invocation::chosenDevice()
{
    return choice_.pick(port().list());
}

Device& Invocation::device()
{
    if (device_)
        return *device_;
    try {
        const DeviceInfo chosen = chosenDevice();
        watch();
        device_ = std::make_unique<Device>(port(), chosen, hub_);
        device_->connect([this, said = false]() mutable {
            if (!std::exchange(said, true))
                console_.note(masterStartingError().what());
            if (interrupted())
                throw masterStartingError();
        });
        connected_ = true;
        foundInRun_ = !device_->master().inBootloader() && device_->master().telemetry().run();
        look();
        if (const auto mark = hub_.identity.mark(); hub_.identity.upgradeUnfinished()) {
            console_.note(fmt::format(
                "A firmware upgrade is unfinished{}. Keep the pack powered until it is finished.",
                mark && mark->plan ? " (" + mark->plan->image.text() + ")" : ""));
        }
    } catch (const Error& error) {
        hub_.log.add(Severity::error, error.what());
        throw;
    }
    return *device_;
}

Watch& Invocation::watch()
{
    if (!watch_)
        watch_ = std::make_shared<Watch>(hub_, std::make_shared<TelemetryHistory>(0, 0));
    return *watch_;
}

void Invocation::look(bool duringJob)
{
    const auto now = std::chrono::steady_clock::now();
    if (!connected_ || (duringJob && now - lookedAt_ < std::chrono::seconds(1)))
        return;
    lookedAt_ = now;
    Master& master = device_->master();
    SessionState state;
    state.simulated = device_->simulated();
    state.device = device_->info();
    state.connected = !master.inBootloader();
    state.telemetry = master.pulse().latest();
    state.modulesUnfinished = hub_.identity.modulesUnfinished();
    state.job = duringJob ? "A command" : "";
    look(state);
}

void Invocation::look(const SessionState& state)
{
    masterHalted_ = state.device && !state.connected;
    watch().look(state);
}

void Invocation::closeDevice()
{
    device_.reset();
    connected_ = false;
}

bool Invocation::stopAsked()
{
    return device_ && device_->stopListener().asked();
}

JobWatcher Invocation::watcher()
{
    return {[this](const Progress& progress) {
                look(true);
                console_.progress(
                    fmt::format("{}: {:.0f} %", progress.phase, progress.fraction * 100));
            },
            [this] { return interrupted() || stopAsked(); }};
}

void Invocation::confirm(const std::string& warning)
{
    if (arguments_.has("--yes")) {
        console_.note(warning);
    } else if (!console_.terminal()) {
        throw Error(ErrorKind::refused,
                    fmt::format("Not confirmed. {} Add --yes to go ahead.", warning));
    } else if (!askWhileGuarding(warning) || interrupted()) {
        throw Error(ErrorKind::refused, "Not confirmed, so nothing was done.");
    }
}

/// The answer may take any time, so another thread minds the inverter. A stop counts as a no.
bool Invocation::askWhileGuarding(const std::string& warning)
{
    bool stopped = false;
    std::jthread guard([&](const std::stop_token& answered) {
        try {
            for (; connected_ && !answered.stop_requested();
                 std::this_thread::sleep_for(std::chrono::milliseconds(5)))
                stopped = stopIfDue(*device_) || stopped;
        } catch (const Error&) {
            // The job meets the same fault, and reports it.
            stopped = stopped || stopAsked();
        }
    });
    const bool agreed = console_.ask(warning);
    guard.request_stop();
    guard.join();
    return agreed && !stopped;
}

void Invocation::confirmOverwriting(const std::filesystem::path& path)
{
    if (holdsData(path))
        confirm(fmt::format("This replaces {}, which exists already.", path.string()));
}

void Invocation::result(Json json, std::string text)
{
    json_ = std::move(json);
    text_ = std::move(text);
    if (port_) {
        json_["simulated"] = port_->simulated();
        if (port_->simulated())
            text_.insert(0, "SIMULATED PACK\n");
    }
}

/// A key that was turned during the command is watched until it is off again.
void Invocation::guardBeforeLeaving()
{
    // The signal that cancelled an upgrade must not also end the watch over what it left.
    const bool signalUsedUp = interrupted();
    try {
        stopIfDue(*device_);
        device_->tuningTrial().restoreIfLeft();
        if (!foundInRun_)
            watchKeyUntilOff(*device_, [&] { return interrupted() && !signalUsedUp; });
    } catch (const Error& error) {
        hub_.log.add(Severity::error, error.what());
    }
}

void Invocation::disconnect()
{
    if (connected_)
        guardBeforeLeaving();
    look();
    const bool parked = device_ ? device_->master().inBootloader() : masterHalted_;
    closeDevice();
    watch_.reset();
    if (hub_.pack.anyAsleep() && !hub_.identity.modulesUnfinished() && !parked) {
        console_.note("Modules were left asleep, and supply no 12 V accessories. "
                      "`packctl set all ready` wakes them.");
    }
    if (!simulator_)
        return;
    if (const std::string broken = simulator_->inverter().world.rules.text(); !broken.empty())
        hub_.log.warning("The simulator saw these rules broken:\n" + broken);
    if (const auto file = arguments_.find("--sim-state"))
        keepSimulatedPack(hub_.files, *file, sim::saveState(simulator_->inverter()));
}

} // namespace packmon::cli
