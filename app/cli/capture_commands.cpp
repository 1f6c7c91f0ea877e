#include "app/capture/capture_reader.h"
#include "app/capture/csv_export.h"
#include "app/capture/recorder.h"
#include "app/cli/invocation.h"
#include "app/files/atomic_file.h"
#include "app/layout/layout_jobs.h"
#include "app/watch/watch.h"
#include "protocol/channels.h"
#include "protocol/number.h"

#include <fmt/format.h>

#include <sstream>

namespace packmon::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto lookPeriod = 20ms;

Frames parseSeconds(const std::string& text, std::string_view what, double lowest,
                    double highest = 366 * 86400)
{
    return Frames{std::llround(parseDecimal(text, what, lowest, highest, "s") * 1000)};
}

double secondsOf(std::int64_t frames)
{
    return static_cast<double>(frames) / 1000;
}

std::string progressOf(const RecordingOptions& options, const RecordingState& state)
{
    if (!state.started && options.trigger)
        return fmt::format("Waiting until {}. Ctrl-C gives up.", options.trigger->text());
    if (!state.started && options.onlyLast)
        return fmt::format("Watching. Ctrl-C saves the last {}.",
                           durationText(options.before.count()));
    return fmt::format("Recording: {} s, {} reports lost. Ctrl-C ends it.", state.duration() / 1s,
                       state.lostReports);
}

SessionState awaitConnection(Invocation& call, const Session& session)
{
    bool said = false;
    for (SessionState state = session.state();; state = session.state()) {
        if (state.connected)
            return state;
        if (state.problem &&
            (state.problem->kind() != ErrorKind::masterStarting || call.interrupted()))
            throw Error(*state.problem);
        if (state.problem && !std::exchange(said, true))
            call.console().note(state.problem->what());
        std::this_thread::sleep_for(lookPeriod);
    }
}

/// Watches a recording until it ends. Returns why the device was missing at that time, if it was.
std::optional<Error> followRecording(Invocation& call, Session& session, Recorder& recorder,
                                     Frames patience)
{
    const RecordingOptions& options = recorder.options();
    const bool timed = options.length && !options.trigger;
    const auto start = std::chrono::steady_clock::now();
    auto lastSeen = start;
    std::optional<Error> missing;
    for (RecordingState state; !state.ended; state = recorder.state()) {
        const auto now = std::chrono::steady_clock::now();
        const SessionState connection = session.state();
        call.watch().update(session, connection);
        if (connection.device) {
            lastSeen = now;
            missing.reset();
        } else if (!missing && connection.problem) {
            missing = connection.problem;
            call.console().note(fmt::format("{} The recording goes on if it is back within {:g} s.",
                                            missing->what(), secondsOf(patience.count())));
        }
        const bool overdue = now - lastSeen > patience || (timed && now - start > *options.length);
        if (call.interrupted() || (missing && overdue))
            recorder.stop();
        call.console().progress(progressOf(options, state));
        std::this_thread::sleep_for(lookPeriod);
    }
    return missing;
}

/// The capture is worth having without it, so a failure is only logged.
void readLayoutIfIdle(Session& session, LayoutWatch& layout)
{
    for (SessionState state = session.state();
         !layout.settled() && !session.refusalOf(readLayoutJob().terms); state = session.state()) {
        layout.update(session, state);
        std::this_thread::sleep_for(lookPeriod);
    }
}

RecordingOptions recordingOptionsOf(const Arguments& arguments)
{
    constexpr double historyMinutes = TelemetryHistory::reportsKept / 60'000.0;
    RecordingOptions options{arguments.get("FILE")};
    if (const auto seconds = arguments.find("--seconds"))
        options.length = parseSeconds(*seconds, "number of seconds", 0.001);
    if (const auto trigger = arguments.find("--trigger")) {
        options.trigger = Trigger::parse(*trigger);
        options.before = parseSeconds(arguments.find("--before").value_or("10"),
                                      "time before the trigger", 0, historyMinutes * 60);
    } else if (arguments.has("--before")) {
        throw Error(ErrorKind::badInput, "--before needs --trigger.");
    }
    if (const auto minutes = arguments.find("--last")) {
        if (options.trigger)
            throw Error(ErrorKind::badInput, "Use either --last or --trigger, not both.");
        options.onlyLast = true;
        options.before = Frames{std::llround(
            parseDecimal(*minutes, "number of minutes", 0.001, historyMinutes, "min") * 60'000)};
    }
    return options;
}

int recordCapture(Invocation& call)
{
    RecordingOptions options = recordingOptionsOf(call.arguments());
    const Frames patience =
        parseSeconds(call.arguments().find("--wait").value_or("10"), "time to wait", 0);
    checkCapturePath(options.path, Overwrite::confirmed);
    if (holdsData(options.path)) {
        call.confirmOverwriting(options.path);
        options.overwrite = Overwrite::confirmed;
    }

    Watch& watch = call.watch();
    Session session(call.port(), call.hub(), call.wantedDevice());
    options.header = headerFor(awaitConnection(call, session));
    call.look(session.state());
    readLayoutIfIdle(session, watch.pack()->layout);
    Recorder recorder(call.hub(), options);
    const auto missing = followRecording(call, session, recorder, patience);

    call.look(session.state());

    const RecordingState state = recorder.state();
    if (state.failure)
        throw Error(*state.failure);
    std::string summary = fmt::format("{} holds {} reports; {} were lost.", options.path.string(),
                                      state.reports, state.lostReports);
    if (!state.started)
        summary = options.trigger ? "The trigger did not fire, so nothing was written."
                                  : "No report came, so nothing was written.";
    if (missing)
        throw Error(missing->kind(), fmt::format("{} {}", missing->what(), summary));
    if (!state.started)
        throw Error(ErrorKind::failed, summary);
    Json json{{"file", options.path.string()},
              {"reports", state.reports},
              {"lost_reports", state.lostReports},
              {"seconds", secondsOf(state.duration().count())}};
    if (state.triggerFrame) {
        json["trigger_s"] = secondsOf(*state.triggerFrame);
        summary += fmt::format(" The trigger is at {}.", clockText(*state.triggerFrame));
    }
    call.result(json, summary);
    return 0;
}

CsvOptions csvOptionsOf(const Arguments& arguments)
{
    CsvOptions options{.semicolon = arguments.has("--semicolon")};
    const std::string table = arguments.find("--table").value_or("telemetry");
    const auto* const name = std::find(csvTableNames.begin(), csvTableNames.end(), table);
    if (name == csvTableNames.end()) {
        throw Error(ErrorKind::badInput,
                    fmt::format("There is no table \"{:.40}\". The tables are: {}.", table,
                                fmt::join(csvTableNames, ", ")));
    }
    options.table = static_cast<CsvTable>(name - csvTableNames.begin());
    if (auto keys = arguments.find("--channels")) {
        if (options.table != CsvTable::telemetry)
            throw Error(ErrorKind::badInput, "--channels is only for the telemetry table.");
        std::erase(*keys, ' ');
        std::istringstream list(*keys + ',');
        for (std::string key; std::getline(list, key, ',');) {
            if (key != "time_s")
                options.channels.insert(channelIndex(key));
        }
    }
    if (const auto from = arguments.find("--from"))
        options.range.first = parseSeconds(*from, "time to start from", 0).count();
    if (const auto to = arguments.find("--to"))
        options.range.end = parseSeconds(*to, "time to end at", 0).count();
    if (options.range.empty())
        throw Error(ErrorKind::badInput, "--to must be later than --from.");
    return options;
}

int exportCapture(Invocation& call)
{
    CsvOptions options = csvOptionsOf(call.arguments());
    const CaptureReader capture(call.arguments().get("FILE"), call.watcher());
    if (!call.arguments().has("--table") && capture.extent().empty() && !capture.series().empty())
        options.table = CsvTable::series;
    if (!capture.extent().empty() && options.range.first >= capture.endFrame()) {
        throw Error(ErrorKind::badInput,
                    fmt::format("--from is past the end of the capture, which is at {:.3f} s.",
                                secondsOf(capture.endFrame())));
    }
    const std::string out = call.arguments().get("OUT");
    if (std::error_code ignored; !equivalent(capture.path(), out, ignored))
        call.confirmOverwriting(out);
    const ExportSummary summary = exportCsv(capture, out, options, call.watcher());
    std::vector<std::string> warnings = capture.problems();
    if (summary.rows > ExportSummary::mostExcelRows) {
        warnings.emplace_back("Excel shows only the first 1,048,576 rows. --from and --to export "
                              "a part.");
    }
    for (const std::string& warning : warnings)
        call.console().note("warning: " + warning);
    const std::string lost = fmt::format("; {} reports were lost", summary.lostReports);
    call.result({{"file", out},
                 {"rows", summary.rows},
                 {"lost_reports", summary.lostReports},
                 {"simulated", capture.simulated()},
                 {"warnings", warnings}},
                fmt::format("Wrote {} rows{} to {}{}.", summary.rows,
                            capture.simulated() ? " of simulated data" : "", out,
                            options.table == CsvTable::telemetry ? lost : ""));
    return 0;
}

int describeCapture(Invocation& call)
{
    const CaptureReader capture(call.arguments().get("FILE"), call.watcher());
    capture.verify(call.watcher());
    std::int64_t readings = 0;
    capture.readReadings(allFrames, [&](const auto&) { ++readings; });
    const std::int64_t lost = totalLength(capture.gaps(allFrames));
    Json json{{"started_utc", capture.meta("started_utc")},
              {"simulated", capture.simulated()},
              {"master_version", capture.meta("master_version")},
              {"seconds", secondsOf(capture.endFrame())},
              {"reports", capture.endFrame() - lost},
              {"lost_reports", lost},
              {"readings", readings},
              {"markers", Json::array()}};
    std::string text = describe(capture) + fmt::format("Module readings: {}\n", readings);
    for (const Marker& marker : capture.markers()) {
        json["markers"].push_back({{"time_s", secondsOf(marker.frame)}, {"note", marker.note}});
        text += fmt::format("Marker at {}: {}\n", clockText(marker.frame), marker.note);
    }
    const std::vector<std::string> problems = capture.problems();
    json["problems"] = problems;
    text += problems.empty() ? "Nothing is damaged." : fmt::format("{}", fmt::join(problems, "\n"));
    // A file's text must not steer the terminal.
    std::replace_if(
        text.begin(), text.end(),
        [](unsigned char letter) { return letter < ' ' && letter != '\n'; }, ' ');
    call.result(json, text);
    return problems.empty() ? 0 : 1;
}

std::string channelsHelp()
{
    std::vector<std::string_view> keys;
    for (const Channel& channel : channels())
        keys.push_back(channel.key);
    return fmt::format("Only these, with commas between: {}", fmt::join(keys, ", "));
}

} // namespace

std::vector<CommandSpec> captureCommands()
{
    using Kind = Parameter::Kind;
    return {
        {"record",
         "Record telemetry and module readings, until Ctrl-C",
         {{Kind::required, "FILE", "The capture to write"},
          {Kind::option, "--seconds",
           "End after this many seconds, counted from the trigger if there is one", "N"},
          {Kind::option, "--trigger",
           "Start when this happens: start, 'iq_a>100', 'frequency_hz<5'", "WHEN"},
          {Kind::option, "--before", "Seconds to keep from before the trigger (10; at most 1800)",
           "N"},
          {Kind::option, "--last", "Write only at the end, and only the last minutes (at most 30)",
           "MINUTES"},
          {Kind::option, "--wait", "Seconds to wait for an unplugged inverter (10)", "N"}},
         recordCapture},
        {"export",
         "Turn a capture into CSV, one row per report",
         {{Kind::required, "FILE", "The capture"},
          {Kind::required, "OUT", "The CSV file to write"},
          {Kind::option, "--table", fmt::format("One of {}", fmt::join(csvTableNames, ", ")),
           "NAME"},
          {Kind::option, "--channels", channelsHelp(), "LIST"},
          {Kind::option, "--from", "Start at this time of the capture", "SECONDS"},
          {Kind::option, "--to", "End before this time", "SECONDS"},
          {Kind::flag, "--semicolon",
           "Semicolons and decimal commas, for Excel in much of Europe"}},
         exportCapture},
        {"info",
         "Say what a capture holds, and check it for damage",
         {{Kind::required, "FILE", "The capture"}},
         describeCapture},
    };
}

} // namespace packmon::cli
