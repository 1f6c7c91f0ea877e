// 1366 x 768 at 150 % has 910 x 512 logical pixels, of which the title bar takes some.
#include "app/gui/pages.h"
#include "tests/support/gui/window_rig.h"

#include <QAbstractButton>
#include <QAction>
#include <QDialog>
#include <QLabel>
#include <QListWidget>
#include <QTabBar>
#include <QTest>

namespace packmon::test {
namespace {

constexpr QSize smallScreen(910, 472);

void expectFits(const QWidget& widget, QSize room)
{
    EXPECT_LE(widget.minimumSizeHint().width(), room.width());
    EXPECT_LE(widget.minimumSizeHint().height(), room.height());
}

void expectEveryTabFits(WindowRig& rig, const QWidget& page, const std::string& name)
{
    const auto look = [&](const std::string& view) {
        SCOPED_TRACE(view);
        QTest::qWait(30);
        expectFits(page, page.parentWidget()->size());
        rig.screenshot("small-" + view);
    };
    look(name);
    for (QTabBar* tabs : page.findChildren<QTabBar*>()) {
        for (int tab = 1; tab < tabs->count(); ++tab) {
            tabs->setCurrentIndex(tab);
            look(name + '-' + tabs->tabText(tab).toStdString());
        }
    }
}

TEST(SmallScreen, HoldsStopAndEveryPageAndTab)
{
    WindowRig rig(gui::allPages(), sim::scenario("faulty").make());
    EXPECT_TRUE(rig.comesToShow("17 modules"));
    rig.trigger("Examine");
    rig.settle();
    rig.window().resize(smallScreen);
    QTest::qWait(50);
    ASSERT_EQ(rig.window().size(), smallScreen);
    const auto& stop = rig.named<QAbstractButton>("Stop");
    EXPECT_EQ(stop.visibleRegion().boundingRect().size(), stop.size());

    auto& sideBar = rig.named<QListWidget>("Pages");
    EXPECT_LE(sideBar.count() * sideBar.sizeHintForRow(0), sideBar.height());
    for (const gui::Page* page : rig.window().findChildren<gui::Page*>()) {
        sideBar.setCurrentItem(sideBar.findItems(page->windowTitle(), Qt::MatchExactly).at(0));
        expectEveryTabFits(rig, *page, page->windowTitle().toStdString());
    }
}

TEST(SmallScreen, ShowsTheWholeStateOfTheMaster)
{
    WindowRig rig(gui::allPages(), sim::scenario("drive").make());
    rig.window().resize(smallScreen);
    QTest::keyClick(&rig.window(), Qt::Key_F12);
    ASSERT_TRUE(rig.comesToShow("master not running"));
    for (const QLabel* label : rig.window().findChildren<QLabel*>()) {
        if (label->text().endsWith("master not running"))
            EXPECT_LE(label->fontMetrics().horizontalAdvance(label->text()), label->width());
    }
}

TEST(SmallScreen, HoldsTheDialogOfEveryAction)
{
    WindowRig rig(gui::allPages());
    EXPECT_TRUE(rig.comesToShow("6 modules"));
    rig.click("Service");
    int dialogs = 0;
    QTimer closer;
    QObject::connect(&closer, &QTimer::timeout, [&] {
        for (QDialog* dialog : rig.window().findChildren<QDialog*>()) {
            if (!dialog->isVisible())
                continue;
            SCOPED_TRACE(dialog->windowTitle().toStdString());
            expectFits(*dialog, smallScreen);
            ++dialogs;
            dialog->reject();
        }
    });
    rig.leavesDialogsAlone = true;
    closer.start(5);
    const QList<QAction*> actions = rig.window().findChildren<QAction*>();
    for (const QPointer<QAction>& action :
         QList<QPointer<QAction>>(actions.begin(), actions.end())) {
        if (action == nullptr || !action->text().endsWith("…"))
            continue;
        emit rig.workspace().moduleWanted(Address(2));
        QTest::qWait(120);
        action->trigger();
        rig.settle();
    }
    EXPECT_GE(dialogs, 15);
}

} // namespace
} // namespace packmon::test
