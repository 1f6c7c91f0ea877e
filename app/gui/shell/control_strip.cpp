#include "app/gui/shell/control_strip.h"

#include "app/gui/common/actions.h"
#include "app/gui/common/widgets.h"
#include "app/gui/shell/master_banner.h"
#include "app/gui/shell/stop_banner.h"
#include "app/gui/shell/stop_button.h"
#include "app/service/switch_jobs.h"
#include "app/session/key_watch.h"

#include <QActionGroup>
#include <QBoxLayout>
#include <QLabel>

namespace packmon::gui {

ControlStrip::ControlStrip(Workspace& workspace)
    : workspace_(workspace), light_(plainLabel()), connection_(headingLabel()),
      buttons_(new QHBoxLayout), problem_(new Banner(Banner::Kind::standing, this)),
      modules_(new Banner(Banner::Kind::standing, this)), result_(new Banner(this))
{
    createActions();
    auto* stopButton = new StopButton;
    connect(stopButton, &QPushButton::clicked, &workspace_, &Workspace::stop);
    connection_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);

    auto* row = new QHBoxLayout;
    row->setContentsMargins(10, 5, 8, 5);
    row->setSpacing(6);
    if (workspace.state().simulated) {
        QLabel* label = headingLabel(tr("SIMULATED"));
        label->setStyleSheet("background: #F0B040; color: black; border-radius: 3px; padding: 3px");
        row->addWidget(label, 0, Qt::AlignVCenter);
        row->addWidget(buttonFor(practice_));
    }
    row->addWidget(light_);
    row->addWidget(connection_, 1);
    auto* modes = new QHBoxLayout;
    modes->setSpacing(0);
    for (const auto& [action, color] :
         {std::pair{monitor_, "#1F6FB5"}, std::pair{service_, "#A85F00"}}) {
        QAbstractButton* button = buttonFor(action);
        const auto dress = [button, color = QString(color)] {
            const QString style =
                QString("QToolButton { background: %1; color: %2; border: none; padding: 0 10px; }"
                        "QToolButton:focus { border: 2px solid #F0B040; }"
                        "QToolButton:checked { background: %3; color: white; }")
                    .arg(gridColor().name(), mutedColor().name(), color);
            if (button->styleSheet() != style)
                button->setStyleSheet(style);
        };
        // A style sheet does not follow a change of theme by itself.
        connect(&workspace, &Workspace::ticked, button, dress);
        modes->addWidget(button);
    }
    row->addLayout(modes);
    row->addSpacing(14);
    row->addLayout(buttons_);
    row->addSpacing(14);
    row->addWidget(stopButton);

    auto* column = new QVBoxLayout(this);
    column->setContentsMargins({});
    column->setSpacing(1);
    column->addLayout(row);
    column->addWidget(new StopBanner(workspace));
    addMasterBanner(workspace, this);
    setSizePolicy(QSizePolicy::Preferred, QSizePolicy::Maximum);
    connect(&workspace, &Workspace::ticked, this, &ControlStrip::refresh);
}

void ControlStrip::createActions()
{
    monitor_ = makeAction(
        result_,
        {tr("&Monitor mode"), tr("Writes and switches nothing"), tr("Monitor"), tr("Ctrl+Shift+M")},
        [this] {
            if (workspace_.hub().mode == Mode::service)
                afterSwitchingOut([this] { workspace_.setMode(Mode::monitor); });
        });
    service_ = makeAction(result_,
                          {tr("&Service mode"), tr("Unlocks switching and writing"), tr("Service"),
                           tr("Ctrl+Shift+V")},
                          [this] { workspace_.setMode(Mode::service); });
    auto* modes = new QActionGroup(this);
    for (QAction* mode : {monitor_, service_})
        modes->addAction(mode)->setCheckable(true);

    restart_ = makeAction(result_, {tr("R&estart the master…")}, [this] {
        workspace_.run(restartJob(), result_, [this](const Version&) {
            result_->say(Tone::good, tr("The master has restarted, and made every module ready."));
        });
    });
    workspace_.guard(restart_, restartJob().terms);
    const bool practising = workspace_.state().simulated;
    practice_ =
        makeAction(result_,
                   practising ? ActionSpec{tr("&Leave the practice pack"),
                                           tr("Goes back to the real inverter"), tr("Leave")}
                              : ActionSpec{tr("Open a &practice pack"),
                                           tr("A simulated pack, with faults to find")},
                   [this, practising] { emit workspace_.practiceWanted(!practising); });
    stop_ = makeAction(result_, {.text = tr("S&top"), .key = StopButton::key},
                       [this] { workspace_.stop(); });
}

void ControlStrip::addButtons(const QList<QAction*>& actions)
{
    for (QAction* action : actions)
        buttons_->addWidget(buttonFor(action));
}

void ControlStrip::afterSwitchingOut(const std::function<void()>& next)
{
    const std::vector<Address> switchedIn = workspace_.hub().pack.switchedIn();
    if (switchedIn.empty())
        return next();
    const auto choice = choose(this, tr("Batteries are switched in"),
                               tr("Still switched into the phase strings: %1. They stay in until "
                                  "they are told otherwise.")
                                   .arg(qt(describe(switchedIn))),
                               {tr("Switch out"), tr("Leave in")});
    if (choice == 0) {
        workspace_.setMode(Mode::service);
        workspace_.run(switchOutJob(switchedIn), result_, [next](const auto&) { next(); });
    } else if (choice == 1) {
        next();
    }
}

void ControlStrip::runInServiceMode(const Job<std::vector<Address>>& job)
{
    workspace_.setMode(Mode::service);
    workspace_.run(job, result_);
}

void ControlStrip::refresh()
{
    (workspace_.hub().mode == Mode::service ? service_ : monitor_)->setChecked(true);
    // The practice pack's STOP would not reach a real motor.
    const bool real = !workspace_.state().simulated && !workspace_.state().devices.empty();
    enableUnless(practice_, real ? tr("Unplug the inverter first.") : QString());
    showConnection();
    showStandingNotices();
}

void ControlStrip::showConnection()
{
    const SessionState& state = workspace_.state();
    Tone tone = state.device ? Tone::warning : Tone::bad;
    QString text = tr("No inverter");
    if (state.connected) {
        const bool active = state.telemetry.active();
        tone = active ? Tone::warning : Tone::good;
        const QString version = state.masterVersion ? " " + qt(state.masterVersion->text()) : "";
        const QString doing = state.telemetry.charging() ? tr("CHARGING") : tr("ACTIVE");
        text = tr("EV Multilevel Inverter%1, %2").arg(version, active ? doing : tr("idle"));
        if (!active && state.telemetry.run())
            text += tr(", key in Run");
    } else if (state.device) {
        text = tr("EV Multilevel Inverter, master not running");
    }
    if (state.device && state.devices.size() > 1)
        text += tr(" (USB %1)").arg(qt(state.device->id.text()));
    // On a small screen the state, which comes last, matters more than the name.
    if (isVisible() && connection_->fontMetrics().horizontalAdvance(text) > connection_->width())
        text.remove("EV Multilevel ");
    connection_->setText(text);
    light_->setText(state.connected ? "●" : "○");
    QPalette colors = light_->palette();
    colors.setColor(QPalette::WindowText, colorOf(tone));
    light_->setPalette(colors);
}

void ControlStrip::showStandingNotices()
{
    const SessionState& state = workspace_.state();
    const bool free = state.job.empty();
    const auto problemIs = [&](ErrorKind kind) {
        return state.problem && state.problem->kind() == kind;
    };
    // It holds with the cable out too. A running upgrade speaks for itself.
    const PackIdentity& identity = workspace_.hub().identity;
    const bool unfinished = identity.upgradeUnfinished() && (state.device || identity.known()) &&
                            (free || state.progress.phase.empty());
    if (state.watchingKey) {
        problem_->say(Tone::bad, qt(keyInRunWarning));
    } else if (unfinished) {
        problem_->sayError(upgradeUnfinishedError(identity));
    } else if (free && problemIs(ErrorKind::masterInBootloader)) {
        problem_->offer(Tone::warning, qt(state.problem->what()), tr("Restart (Service mode)…"),
                        [this] {
                            workspace_.setMode(Mode::service);
                            restart_->trigger();
                        });
    } else if (free && problemIs(ErrorKind::noDevice) && !state.simulated &&
               state.devices.empty()) {
        problem_->offer(Tone::neutral,
                        tr("No inverter is plugged in. Check its cable and its supply."),
                        tr("Open a practice pack"), [this] { practice_->trigger(); });
    } else if (free && state.problem) {
        const bool mild = problemIs(ErrorKind::masterStarting) || problemIs(ErrorKind::noDevice);
        problem_->say(mild ? Tone::neutral : Tone::bad, qt(state.problem->what()));
    } else {
        problem_->clear();
    }

    const PackState& pack = workspace_.hub().pack;
    if (const auto in = pack.switchedIn(); !in.empty()) {
        modules_->offer(Tone::bad, tr("Battery switched in: %1.").arg(qt(describe(in))),
                        tr("Switch out"), [this, in] { runInServiceMode(switchOutJob(in)); });
    } else if (free && state.connected && !state.modulesUnfinished && pack.anyAsleep()) {
        modules_->offer(
            Tone::warning, tr("Modules were left asleep, and supply no 12 V accessories."),
            workspace_.hub().mode == Mode::service ? tr("Make all ready")
                                                   : tr("Make all ready (Service mode)"),
            [this] { runInServiceMode(setStateJob(std::nullopt, ModuleState::ready)); });
    } else {
        modules_->clear();
    }
}

} // namespace packmon::gui
