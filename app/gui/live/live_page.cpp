#include "app/gui/live/live_page.h"

#include "app/gui/chart/overview_strip.h"
#include "app/gui/common/actions.h"
#include "app/gui/common/icons.h"
#include "app/gui/common/widgets.h"
#include "app/gui/live/capture_chooser.h"
#include "app/gui/live/compare_panel.h"
#include "app/gui/live/cursor_panel.h"
#include "app/gui/live/dashboard.h"
#include "app/gui/live/export_actions.h"
#include "app/gui/live/lanes_panel.h"
#include "app/gui/live/narrow_parts.h"
#include "app/gui/live/notes_panel.h"
#include "app/gui/live/plot_panels.h"
#include "app/gui/live/status_row.h"
#include "app/gui/live/tuning_panel.h"
#include "app/gui/live/view_controls.h"

#include <QAction>
#include <QBoxLayout>
#include <QCoreApplication>
#include <QMenu>
#include <QSplitter>
#include <QStackedWidget>
#include <QTimer>
#include <QToolButton>

namespace packmon::gui {
namespace {

constexpr std::chrono::milliseconds framePeriod{28};

class LivePage : public Page {
    Q_DECLARE_TR_FUNCTIONS(LivePage)

public:
    explicit LivePage(Workspace& workspace)
        : workspace_(workspace), recording_(workspace, banner_),
          exports_({workspace, shown_, live_, *chart_, *channels_, recording_, banner_})
    {
        setWindowTitle(tr("Live"));
        setWindowIcon(iconOf(Glyph::live));
        recording_.setParent(this);
        exports_.setParent(this);
        arrange();
        connectParts();
        showLiveAlarms(workspace, this);
        showData(live_);
    }

    void addActions(Menus& menus) override
    {
        menus.file->addActions({recording_.record(), recording_.trigger(), exports_.saveLast()});
        menus.file->addActions(exports_.exports());
        menus.view->addActions(controls_->menuActions());
        menus.view->addActions({mark_, dashboard_, compare_->openAction()});
        menus.pack->addAction(makeAction(*this, banner_, {tr("&Tune the master")}, [this] {
            showData(live_);
            showPanel(tuning_);
        }));
        menus.toolbar << recording_.record();
    }

    QStringList fileFilters() const override { return {captureFilter()}; }
    bool mayClose() override { return recording_.mayClose(); }

    bool open(const std::filesystem::path& path) override
    {
        if (path.extension() != captureExtension && !isCapture(path))
            return false;
        load(path, {});
        return true;
    }

protected:
    void showEvent(QShowEvent*) override
    {
        frames_->start(framePeriod);
        chart_->refresh();
        tick();
    }

    void hideEvent(QHideEvent*) override { frames_->stop(); }

    void resizeEvent(QResizeEvent* event) override
    {
        Page::resizeEvent(event);
        const int side =
            5 * side_->fullWidth() < 2 * width() ? side_->fullWidth() : 23 * fontMetrics().height();
        splitter_->setSizes({width() - side, side});
    }

private:
    QWidget* makeTopRow()
    {
        auto* exports = new QAction(tr("Export"), this);
        auto* button = qobject_cast<QToolButton*>(buttonFor(exports));
        button->setMenu(new QMenu(button));
        button->menu()->addActions(exports_.exports());
        button->setPopupMode(QToolButton::InstantPopup);
        button->setMinimumWidth(button->sizeHint().width() + 10);

        dashboard_->setCheckable(true);
        QWidget* trigger = buttonFor(recording_.trigger());
        QWidget* saveLast = buttonFor(exports_.saveLast());
        auto* top = new ShrinkingRow;
        top->row().addWidget(chooser_, 1);
        top->row().addWidget(buttonFor(dashboard_));
        top->row().addWidget(controls_);
        top->row().addWidget(buttonFor(mark_));
        top->row().addStretch(1);
        for (QWidget* widget : std::initializer_list<QWidget*>{trigger, saveLast, button})
            top->row().addWidget(widget);
        top->mayHide(controls_->zoomButtons() + QList{saveLast, trigger});
        return top;
    }

    void arrange()
    {
        side_->add(lanes_, tr("Channels"));
        side_->add(cursors_, tr("Cursors"));
        side_->add(new SpectrumPanel(*chart_, shown_, workspace_), tr("Spectrum"));
        side_->add(new CurrentsPanel(*chart_, shown_, workspace_), tr("Id–Iq"));
        side_->add(notes_, tr("Notes"));
        side_->add(compare_, tr("Compare"));
        side_->add(tuning_, tr("Tuning"));

        auto* charts = new QWidget;
        auto* stack = new QVBoxLayout(charts);
        stack->setContentsMargins({});
        stack->setSpacing(3);
        stack->addWidget(chart_, 1);
        stack->addWidget(new OverviewStrip(*chart_));
        splitter_->addWidget(charts);
        splitter_->addWidget(side_);
        splitter_->setChildrenCollapsible(false);
        splitter_->setStretchFactor(0, 1);
        views_->addWidget(splitter_);
        views_->addWidget(gauges_);

        auto* column = new QVBoxLayout(this);
        column->setContentsMargins(4, 4, 8, 2);
        column->setSpacing(4);
        column->addWidget(makeTopRow());
        column->addWidget(damage_);
        column->addWidget(banner_);
        column->addWidget(views_, 1);
        column->addWidget(status_);
        setFocusProxy(chart_);
    }

    void connectParts()
    {
        frames_->setTimerType(Qt::PreciseTimer);
        connect(frames_, &QTimer::timeout, chart_, &TimeChart::refresh);
        connect(&workspace_, &Workspace::ticked, this, &LivePage::tick);
        connect(&workspace_, &Workspace::momentWanted, this, &LivePage::showMoment);
        connect(channels_, &ChannelList::choiceChanged, this, &LivePage::updateLanes);
        connect(chooser_, &QComboBox::activated, this,
                [this] { showData(chooser_->captureChosen() ? *chooser_->capture() : live_); });
        connect(chart_, &TimeChart::cursorsChanged, this, [this] {
            if (chart_->scene().selection() && side_->tabs().currentWidget() == lanes_)
                showPanel(cursors_);
        });
        connect(lanes_, &LanesPanel::sharingChanged, this, &LivePage::updateLanes);
        connect(compare_, &ComparePanel::comparisonChanged, this, [this] {
            updateLanes();
            if (compare_->other() && side_->tabs().currentWidget() == lanes_)
                showPanel(compare_);
        });
        connect(notes_, &NotesPanel::markersEdited, this, &LivePage::storeMarkers);
        connect(&recording_, &RecordingActions::failed, this, &Page::wantsAttention);
        connect(&recording_, &RecordingActions::aboutToReplace, this,
                [this](const std::filesystem::path& path) {
                    if (compare_->other() && compare_->other()->isFile(path))
                        compare_->compareWith({});
                    if (!chooser_->holds(path))
                        return;
                    showData(live_);
                    chooser_->closeCapture();
                });
    }

    void load(const std::filesystem::path& path, std::optional<FrameRange> moment)
    {
        banner_->clear();
        if (recording_.willReplace(path))
            return banner_->say(Tone::bad,
                                tr("The trigger is going to replace this file. Cancel it first."));
        chooser_->open(path, [this, moment](const std::optional<ChartedData>& replaced) {
            if (replaced && !moment)
                offerComparison(*replaced);
            showData(*chooser_->capture());
            if (moment)
                select(*moment);
        });
    }

    void offerComparison(const ChartedData& replaced)
    {
        banner_->offer(Tone::neutral, tr("%1 was open before.").arg(replaced.title()),
                       tr("Compare with it"),
                       [this, other = std::make_shared<const ChartedData>(replaced)] {
                           compare_->compareWith(other);
                           banner_->clear();
                       });
    }

    void showDashboard(bool wanted)
    {
        dashboard_->setChecked(wanted);
        views_->setCurrentWidget(wanted ? static_cast<QWidget*>(gauges_) : splitter_);
        controls_->setEnabled(!wanted);
    }

    void showPanel(QWidget* panel)
    {
        showDashboard(false);
        side_->tabs().setCurrentWidget(panel);
    }

    void showData(const ChartedData& charted)
    {
        if (!shown_.file && charted.file)
            liveSpan_ = chart_->view().length();
        shown_ = charted;
        showDashboard(false);
        chooser_->choose(shown_.file != nullptr);
        chart_->setCursors({});
        channels_->offer(shown_);
        updateLanes();
        controls_->setLive(!shown_.file);
        chart_->setFollowing(!shown_.file);
        if (shown_.file)
            chart_->showAll();
        else
            chart_->setSpan(liveSpan_);
        updateMarkers();
        tick();
    }

    void showMoment(const std::filesystem::path& path, qint64 first, qint64 end)
    {
        const FrameRange moment{first, std::max(end, first + 1)};
        emit wantsAttention();
        if (!path.empty() &&
            (!chooser_->holds(path) || chooser_->capture()->data->extent().end < end))
            return load(path, moment);
        chooser_->cancelOpening();
        showData(path.empty() ? live_ : *chooser_->capture());
        select(moment);
    }

    void select(FrameRange moment)
    {
        const std::int64_t margin = std::max<std::int64_t>(moment.length() / 2, 250);
        chart_->setView({moment.first - margin, moment.end + margin});
        if (const FrameRange kept = moment.within(shown_.data->extent()); kept.empty())
            banner_->say(Tone::warning, tr("That moment is not in this data any more."));
        else
            chart_->setCursors({kept.first, kept.end - 1});
    }

    void updateLanes()
    {
        const bool now = laneState_ != LaneState::past;
        shown_.other = compare_->other();
        shown_.otherShift = compare_->shift();
        std::vector<Lane> lanes =
            channels_->lanes(shown_, laneState_ == LaneState::away ? tr("not current") : "",
                             now && laneState_ != LaneState::active ? tr("not measured") : "");
        if (lanes.empty())
            chart_->setEmptyText(tr("Tick a channel in the list on the right."));
        else if (shown_.file)
            chart_->setEmptyText(tr("This capture holds no reports."));
        else
            chart_->setEmptyText(
                tr("Plug in an inverter to chart it, or open a capture (Ctrl+O)."));
        overlayOther(lanes, shown_);
        chart_->setLanes(lanes_->joined(lanes, shown_));
    }

    void updateMarkers()
    {
        std::vector<ChartMarker> markers;
        for (const Marker& marker : shown_.data->markers())
            markers.push_back({marker.frame, qt(marker.note).left(Marker::longestNote)});
        if (markers != chart_->scene().markers)
            chart_->setMarkers(std::move(markers));
    }

    void storeMarkers(const std::vector<Marker>& markers)
    {
        if (!shown_.file) {
            workspace_.watch().history()->setMarkers(markers);
            return updateMarkers();
        }
        if (recording_.writesTo(shown_.file->path()))
            return banner_->say(Tone::bad,
                                tr("This capture is being recorded. Mark it in the live chart."));
        workspace_.runInBackground<bool>(
            "Saving the markers",
            [path = shown_.file->path(), markers](const JobWatcher&) {
                rewriteMarkers(path, markers);
                return true;
            },
            banner_, [this](bool) { updateMarkers(); });
    }

    void tick()
    {
        const SessionState& state = workspace_.state();
        enableUnless(mark_, chart_->scene().extent().empty() ? tr("The chart is empty.") : "");
        if (!isVisible())
            return;
        LaneState lanes = LaneState::past;
        if (chart_->following() && !state.connected)
            lanes = LaneState::away;
        else if (chart_->following())
            lanes = state.telemetry.active() ? LaneState::active : LaneState::idle;
        const bool onListChanged =
            !shown_.file && ++ticks_ % 5 == 0 && channels_->updateOnList(shown_);
        if (std::exchange(laneState_, lanes) != lanes || onListChanged)
            updateLanes();
        if (!shown_.file)
            updateMarkers();
        const FrameRange all = shown_.data->extent();
        const std::int64_t end =
            chart_->following() ? all.end : std::min(chart_->view().end, all.end);
        status_->showState(shown_, lanes == LaneState::away
                                       ? std::nullopt
                                       : std::optional(chart_->scene().pointer.value_or(end - 1)));
        status_->showRecording(recording_.status());
        showProblems();
    }

    void showProblems()
    {
        QStringList problems;
        for (const std::string& problem :
             shown_.file ? shown_.file->problems() : std::vector<std::string>{})
            problems << qt(problem);
        if (shown_.tooManyPoints)
            problems << tr("Only the first %1 points of its series are charted.")
                            .arg(ChartedData::mostPoints);
        if (std::exchange(problems_, problems) != problems) {
            damage_->say(Tone::warning, problems.join(' '));
            chart_->update();
        }
    }

    /// What the values beside the lanes stand for.
    enum class LaneState { past, away, idle, active };

    Workspace& workspace_;
    ChartedData live_ = ChartedData::ofHistory(workspace_.watch().history());
    ChartedData shown_ = live_;
    std::int64_t liveSpan_ = 10'000;
    LaneState laneState_ = LaneState::past;
    QStringList problems_;
    std::int64_t ticks_ = 0;

    Banner* banner_ = new Banner;
    Banner* damage_ = new Banner(Banner::Kind::note);
    CaptureChooser* chooser_ = new CaptureChooser(workspace_, banner_);
    TimeChart* chart_ = new TimeChart;
    ViewControls* controls_ = new ViewControls(*chart_, banner_);
    QStackedWidget* views_ = new QStackedWidget;
    QSplitter* splitter_ = new QSplitter;
    Dashboard* gauges_ = new Dashboard(workspace_);
    SideTabs* side_ = new SideTabs(tr("Beside the chart"));
    ChannelList* channels_ = new ChannelList;
    LanesPanel* lanes_ = new LanesPanel(channels_, banner_);
    ComparePanel* compare_ = new ComparePanel(*chart_, shown_, workspace_, banner_);
    QWidget* tuning_ = scrolling(new TuningPanel(workspace_, banner_));
    CursorPanel* cursors_ = new CursorPanel(*chart_, shown_);
    NotesPanel* notes_ = new NotesPanel(*chart_, shown_, banner_);
    StatusRow* status_ = new StatusRow;
    QAction* mark_ =
        makeAction(banner_,
                   {tr("Add a &marker…"),
                    tr("Puts a note at the newest report; when paused, at cursor A or mid-view"),
                    tr("Marker…"), tr("Ctrl+M")},
                   [this] { notes_->addMarker(); });
    QAction* dashboard_ =
        makeAction(*this, banner_,
                   {tr("&Dashboard"), tr("The present values, large enough for the driver's seat"),
                    tr("Dashboard"), tr("Ctrl+B")},
                   [this] {
                       const bool wanted = views_->currentWidget() != gauges_;
                       if (wanted && shown_.file)
                           showData(live_);
                       showDashboard(wanted);
                   });
    QTimer* frames_ = new QTimer(this);
    RecordingActions recording_;
    ExportActions exports_;
};

} // namespace

Page* makeLivePage(Workspace& workspace)
{
    return new LivePage(workspace);
}

} // namespace packmon::gui
