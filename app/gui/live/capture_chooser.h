#pragma once

#include "app/gui/common/workspace.h"
#include "app/gui/live/charted_data.h"

#include <QComboBox>

namespace packmon::gui {

/// Holds the capture that is open, and lets the user choose between that and the live data.
class CaptureChooser : public QComboBox {
    Q_OBJECT

public:
    /// Gets the capture that was open before, if that was another file.
    using Opened = std::function<void(const std::optional<ChartedData>& replaced)>;

    CaptureChooser(Workspace& workspace, Banner* banner);

    const std::optional<ChartedData>& capture() const { return capture_; }
    bool holds(const std::filesystem::path& path) const;

    /// Reads the file in the background. Only the newest call counts.
    void open(const std::filesystem::path& path, const Opened& opened);
    void cancelOpening() { load_.drop(); }
    void closeCapture();

    bool captureChosen() const { return currentData().toBool(); }
    void choose(bool capture) { setCurrentIndex(findData(capture)); }

private:
    void check(const std::shared_ptr<const CaptureReader>& file);

    Workspace& workspace_;
    Banner* banner_;
    std::optional<ChartedData> capture_;
    Latest load_;
    Latest check_;
};

} // namespace packmon::gui
