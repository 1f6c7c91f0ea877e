#include "app/gui/chart/plot.h"
#include "app/gui/live/dashboard.h"
#include "app/gui/models/colors.h"
#include "app/tuning/kept_tuning.h"
#include "tests/app/gui/live/live_rig.h"
#include "usb/simulator/planted_faults.h"

#include <QMenu>
#include <QPushButton>
#include <QSpinBox>
#include <QTableView>
#include <QTest>

namespace packmon::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

int periodInMaster(LiveRig& rig)
{
    return rig.port.with(
        [](sim::Inverter& pack, sim::Cable&) { return pack.master.ramWord(0x0EB0); });
}

void chooseArrangement(LiveRig& rig, const QString& text)
{
    for (const auto* button : rig.window().findChildren<QPushButton*>()) {
        if (button->text() != "Arrangements")
            continue;
        emit button->menu()->aboutToShow();
        for (QAction* action : button->menu()->actions()) {
            if (action->text().startsWith(text))
                return action->trigger();
        }
    }
    ADD_FAILURE() << "No arrangement " << text.toStdString();
}

std::vector<std::string> differenceRow(LiveRig& rig, const QString& name)
{
    const QAbstractItemModel& model = *rig.named<QTableView>("Differences").model();
    std::vector<std::string> cells;
    for (const QModelIndex& found : model.match(model.index(0, 0), Qt::DisplayRole, name)) {
        for (int column = 1; column < model.columnCount(); ++column)
            cells.push_back(found.siblingAtColumn(column).data().toString().toStdString());
    }
    return cells;
}

QString tileReading(LiveRig& rig, const QString& title)
{
    for (const auto& tile : rig.named<gui::Dashboard>("Dashboard").tiles()) {
        if (tile.title.startsWith(title))
            return tile.value;
    }
    return {};
}

TEST(LiveTuning, SetsAValueBesideTheChartMarksItAndTakesItBack)
{
    LiveRig rig;
    rig.click("Service");
    rig.trigger("Tune the master");
    ASSERT_TRUE(eventually([&] { return rig.hub.settings.tuning().has_value(); }));
    rig.awaitReports(400);
    rig.named<QSpinBox>("Control period").setValue(75);
    rig.answer("Go ahead");
    rig.click("Set the new values");
    rig.settle();
    EXPECT_EQ(periodInMaster(rig), 75);
    ASSERT_TRUE(eventually([&] { return !rig.chart().scene().markers.empty(); }));
    EXPECT_EQ(rig.chart().scene().markers[0].note, "Control period 50 → 75");
    rig.named<QSpinBox>("Id proportional gain").setValue(273);
    EXPECT_THAT(rig.shown(), HasSubstr("reverses if Id rises to 60 A"));
    rig.answer("Go ahead");
    rig.click("Take back");
    rig.settle();
    EXPECT_EQ(periodInMaster(rig), 50);
}

TEST(LiveTuning, TheAssistantsResultIsKeptAndOfferedAfterARestart)
{
    LiveRig rig(sim::scenario("drive").make(), sim::SimPort::Clock::virtualTime);
    rig.click("Service");
    rig.trigger("Tune the master");
    rig.answer("Go ahead");
    rig.click("Tune automatically");
    ASSERT_TRUE(rig.comesToShow("is not kept yet"));
    EXPECT_THAT(rig.shown(), HasSubstr("After: period"));
    rig.screenshot("live-tuned");
    const auto tuned = rig.hub.settings.tuning();

    rig.port.with([](sim::Inverter& pack, sim::Cable&) { pack.master.keys = {}; });
    rig.answer("Go ahead");
    rig.click("Keep with vehicle");
    rig.settle();
    EXPECT_EQ(keptTuning(rig.hub.identity), tuned);

    // In the rest after a poll: no host can know of a restart before its next report is out.
    rig.port.with([](sim::Inverter&, sim::Cable& cable) {
        cable.beforeFrame = [done = false](sim::Inverter& pack) mutable {
            if (pack.frames() - pack.lastCommandFrame == 100 && !std::exchange(done, true))
                pack.powerCycle();
        };
    });
    ASSERT_TRUE(rig.comesToShow("does not have the tuning that is kept"));
    EXPECT_EQ(rig.hub.settings.tuning(), Tuning());
    rig.click("Service");
    rig.answer("Go ahead");
    rig.click("Set it");
    rig.settle();
    EXPECT_EQ(rig.hub.settings.tuning(), tuned);
}

TEST(LiveLanes, ShareAnAxisAndAreSavedByName)
{
    LiveRig rig;
    auto& list = rig.named<QListWidget>("Channels");
    const auto select = [&](const QStringList& names) {
        list.clearSelection();
        for (const QString& name : names)
            list.findItems(name, Qt::MatchStartsWith).at(0)->setSelected(true);
    };
    select({"Iu", "Frequency"});
    rig.click("Share an axis");
    EXPECT_TRUE(rig.comesToShow("of one unit"));
    chooseArrangement(rig, "Standard");
    select({"Iu", "Iv", "Iw"});
    rig.click("Share an axis");
    EXPECT_THAT(rig.laneTitles(), ElementsAre("Frequency", "Amplitude", "Id", "Iq", "Iu, Iv, Iw"));
    rig.onDialog([](QWidget& dialog) {
        dynamic_cast<QInputDialog&>(dialog).setTextValue("Mine");
        clickButton(dialog, "OK");
    });
    chooseArrangement(rig, "Save as");
    select({"Iv"});
    rig.click("Separate");
    EXPECT_EQ(rig.laneTitles().at(4), "Iu, Iw");
    chooseArrangement(rig, "Mine");
    EXPECT_EQ(rig.chart().scene().lanes.back().traces.size(), 3);
    chooseArrangement(rig, "Standard");
    EXPECT_THAT(rig.laneTitles(), ElementsAre("Frequency", "Amplitude", "Id", "Iq"));
}

TEST(LiveCompare, OverlaysTheReplacedCaptureAndAlignsIt)
{
    LiveRig rig;
    const auto swinging = [&](const std::string& name, std::int64_t from, int period, int gain) {
        CaptureWriter writer(rig.folder / name, {});
        writer.append(madeUpBatch({{0, 8000}}, [=](std::int64_t frame, Report& report) {
            report[3] = frame < from ? 5 : 20;
            report[11] = frame % period < period / 2 ? 10 : 0;
        }));
        writer.setSettings({{0, {{"id_proportional_gain", gain}}}});
        writer.setMarkers(std::array{Marker{from + 7, "Pedal"}});
        writer.finish();
        return rig.folder / name;
    };
    rig.open(swinging("a.pmcap", 1000, 40, 100));
    rig.open(swinging("b.pmcap", 3000, 100, 50));
    rig.click("Compare with it");
    ASSERT_TRUE(eventually([&] { return !differenceRow(rig, "Frequency mean").empty(); }));
    EXPECT_THAT(differenceRow(rig, "Id proportional gain"), ElementsAre("50", "100", "differs"));
    EXPECT_THAT(differenceRow(rig, "Frequency mean"), ElementsAre("14.4", "18.1", "-3.8"));
    rig.screenshot("live-compare");

    auto& shift = rig.named<QDoubleSpinBox>("Shift of the other");
    rig.answer("Align");
    rig.trigger("At markers");
    EXPECT_EQ(shift.value(), 2);
    EXPECT_TRUE(eventually([&] { return differenceRow(rig, "Frequency mean").back() == "0.0"; }));
    EXPECT_EQ(rig.chart().scene().lanes[0].traces[0].other->valueAt(0, 2999), 5);

    QTest::mousePress(&rig.chart(), Qt::LeftButton, Qt::ControlModifier, rig.placeOf(4000));
    QTest::mouseMove(&rig.chart(), rig.placeOf(3000));
    QTest::mouseRelease(&rig.chart(), Qt::LeftButton, Qt::ControlModifier, rig.placeOf(3000));
    EXPECT_NEAR(shift.value(), 1, 0.05);
    rig.onDialog([](QWidget& dialog) {
        fieldOf<QComboBox>(dialog, "When").setCurrentText("Frequency");
        fieldOf<QDoubleSpinBox>(dialog, "Level").setValue(10);
        clickButton(dialog, "Align");
    });
    rig.trigger("At a trigger");
    rig.settle();
    EXPECT_EQ(shift.value(), 2);

    rig.showTab(2);
    EXPECT_TRUE(rig.comesToShow("at 10.00 Hz. The other's"));
    EXPECT_THAT(rig.shown(), HasSubstr("at 25.00 Hz"));
}

TEST(LiveFrozen, AfterStopNothingLooksMeasured)
{
    LiveRig rig("healthy-drive");
    rig.awaitReports(1500);
    rig.workspace().stop();
    rig.settle();
    rig.awaitReports(1500);
    rig.screenshot("live-stopped");
    rig.chart().setSpan(1000);
    rig.showTab(1);
    EXPECT_TRUE(rig.comesToShow("the motor was not measured"));
    const QImage picture = rig.chart().grab().toImage();
    int coloured = 0;
    for (int y = 0; y < picture.height(); ++y)
        coloured += picture.pixelColor(picture.width() - 30, y) == gui::seriesColor(0) ? 1 : 0;
    EXPECT_EQ(coloured, 0);
    rig.click("Dashboard");
    ASSERT_TRUE(
        eventually([&] { return !rig.named<gui::Dashboard>("Dashboard").tiles().empty(); }));
    EXPECT_EQ(tileReading(rig, "Frequency"), "");
}

TEST(LiveDashboard, AnOverCurrentRaisesAnAlarm)
{
    sim::Inverter car = sim::cruisingPack(2);
    car.idle(Frames{1000});
    LiveRig rig(car);
    int beeps = 0;
    QObject::connect(&rig.workspace(), &gui::Workspace::beeped, &rig.window(), [&] { ++beeps; });
    rig.click("Dashboard");
    ASSERT_TRUE(eventually([&] { return tileReading(rig, "Frequency").endsWith("Hz"); }));
    EXPECT_EQ(tileReading(rig, "Power"), "");
    rig.port.with([](sim::Inverter& pack, sim::Cable&) { pack.master.motor().plan.iq = 170; });
    EXPECT_TRUE(rig.comesToShow("ALARM. The current reaches"));
    EXPECT_GE(beeps, 1);
    rig.screenshot("live-dashboard-alarm");
}

TEST(LivePage, FitsAtAHundredAndFiftyPercent)
{
    LiveRig rig;
    rig.window().resize(910, 472);
    rig.awaitReports(500);
    EXPECT_EQ(rig.window().size(), QSize(910, 472));
    const auto* page = rig.window().findChild<gui::Page*>();
    EXPECT_LE(page->minimumSizeHint().width(), 790);
    EXPECT_LE(page->minimumSizeHint().height(), 330);
    rig.screenshot("live-small");
    rig.trigger("Tune the master");
    rig.screenshot("live-small-tuning");
    rig.showTab(5);
    rig.click("With itself");
    rig.awaitReports(600);
    rig.screenshot("live-small-compare");
}

TEST(LiveDashboard, HasAChargingView)
{
    LiveRig rig("bundled-charge");
    rig.click("Dashboard");
    EXPECT_TRUE(eventually([&] { return tileReading(rig, "Mains") == "60 Hz"; }));
    EXPECT_TRUE(eventually([&] { return tileReading(rig, "Energy put in").endsWith("Wh"); }));
    rig.screenshot("live-dashboard-charging");
}

} // namespace
} // namespace packmon::test
