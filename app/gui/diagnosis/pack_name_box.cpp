#include "app/gui/diagnosis/pack_name_box.h"

#include "app/gui/common/widgets.h"
#include "app/gui/diagnosis/examination_panel.h"
#include "app/gui/diagnosis/visits_panel.h"

#include <QLineEdit>

namespace packmon::gui {

PackNameBox::PackNameBox(Workspace& workspace, Banner* banner, ExaminationPanel& examination,
                         VisitsPanel& history)
    : workspace_(workspace), banner_(banner), examination_(examination), history_(history)
{
    setEditable(true);
    setInsertPolicy(QComboBox::NoInsert);
    setCompleter(nullptr); // "Van 1" must not become "Van 12".
    setMinimumWidth(12 * fontMetrics().averageCharWidth());
    setMaximumWidth(34 * fontMetrics().averageCharWidth());
    lineEdit()->setMaxLength(longestPackName);
    lineEdit()->setPlaceholderText(tr("Name or number plate"));

    const auto named = [this] { banner_->attempt([this] { takeTyped(); }); };
    connect(lineEdit(), &QLineEdit::editingFinished, this, named);
    connect(this, &QComboBox::activated, this, named);
    connect(&history, &VisitsPanel::packsRead, this, &PackNameBox::offer);
    connect(&workspace, &Workspace::ticked, this, &PackNameBox::followVehicle);
    connect(&workspace, &Workspace::packChanged, this, [this] {
        vehicleName_.clear();
        showName({});
    });
}

void PackNameBox::settleForExamination()
{
    // The box may have been used to look at another vehicle's history.
    if (workspace_.watch().pack()->key.id && !vehicle().name.empty())
        setCurrentText(qt(vehicle().name));
    takeTyped();
}

void PackNameBox::showName(const std::string& name)
{
    setCurrentText(qt(name));
    name_ = name.empty() ? unnamedPack : name;
    history_.load(name_);
}

void PackNameBox::followVehicle()
{
    if (std::exchange(vehicleName_, vehicle().name) == vehicle().name)
        return;
    showName(vehicleName_);
    if (examination_.fresh() && examination_.shown()->pack == unnamedPack)
        examination_.noteMoved(examination_.shown()->id, name_);
}

void PackNameBox::offer(const QStringList& names)
{
    const QString typed = lineEdit()->text();
    const int position = lineEdit()->cursorPosition();
    clear();
    addItems(names);
    setCurrentIndex(findText(typed));
    lineEdit()->setText(typed);
    lineEdit()->setCursorPosition(position);
}

void PackNameBox::takeTyped()
{
    const std::string name = checkedPackName(currentText().toStdString());
    if (std::exchange(name_, name) == name)
        return;
    history_.load(name);
    const Diagnosis* shown = examination_.shown();
    if (!shown || sameName(shown->pack, name))
        return;
    // Another name means another pack, unless the name was only forgotten.
    if (shown->pack != unnamedPack || shown->id == 0) {
        examination_.putAway();
        return;
    }
    banner_->offer(Tone::neutral, tr("The examination shown is stored without a name."),
                   tr("File it under this name"),
                   [this, id = shown->id] { banner_->attempt([&] { fileUnderName(id); }); });
}

/// What else was seen and done on that pack goes with its examination.
void PackNameBox::fileUnderName(std::int64_t id)
{
    const ConnectedPack& pack = *workspace_.watch().pack();
    if (examination_.fresh() && vehicle().name.empty() && name_ != unnamedPack)
        workspace_.watch().logbook().records().claim(pack.key, name_);
    history_.refile(id, name_);
}

} // namespace packmon::gui
