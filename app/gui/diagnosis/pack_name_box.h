#pragma once

#include "app/gui/common/workspace.h"

#include <QComboBox>

namespace packmon::gui {

class ExaminationPanel;
class VisitsPanel;

/// The name under which examinations are filed, and whose history is shown. It follows the
/// connected vehicle's record, and can be typed or chosen.
class PackNameBox : public QComboBox {
    Q_OBJECT

public:
    PackNameBox(Workspace& workspace, Banner* banner, ExaminationPanel& examination,
                VisitsPanel& history);

    const std::string& name() const { return name_; }

    /// Takes what is typed, unless the pack is known by another name. Throws Error for a bad one.
    void settleForExamination();

private:
    const VehicleRecord& vehicle() const { return workspace_.watch().pack()->vehicle.record(); }
    void showName(const std::string& name);
    void followVehicle();
    void offer(const QStringList& names);
    void takeTyped();
    void fileUnderName(std::int64_t id);

    Workspace& workspace_;
    Banner* banner_;
    ExaminationPanel& examination_;
    VisitsPanel& history_;
    std::string name_{unnamedPack};
    std::string vehicleName_; ///< That of the connected pack's record, as last seen.
};

} // namespace packmon::gui
