#include "app/gui/live/capture_chooser.h"

namespace packmon::gui {
namespace {

/// A longer capture would keep a core busy for long; its damage is found where it is read.
constexpr std::int64_t longestCheckedAtOnce = 10LL * 3'600'000;

} // namespace

CaptureChooser::CaptureChooser(Workspace& workspace, Banner* banner)
    : workspace_(workspace), banner_(banner)
{
    setAccessibleName(tr("What is charted"));
    setSizeAdjustPolicy(QComboBox::AdjustToMinimumContentsLengthWithIcon);
    setMinimumContentsLength(14);
    addItem(tr("Live"), false);
}

bool CaptureChooser::holds(const std::filesystem::path& path) const
{
    return capture_ && capture_->isFile(path);
}

void CaptureChooser::open(const std::filesystem::path& path, const Opened& opened)
{
    workspace_.runLatest<ChartedData>(
        load_, "Opening the capture",
        [path](const JobWatcher& watcher) { return ChartedData::ofCapture(path, watcher); },
        banner_,
        [this, opened](const ChartedData& charted) {
            const auto replaced = holds(charted.file->path()) ? std::nullopt : capture_;
            closeCapture();
            capture_ = charted;
            addItem(charted.title(), true);
            opened(replaced);
            emit workspace_.fileUsed(charted.file->path());
            check(charted.file);
        });
}

void CaptureChooser::closeCapture()
{
    capture_.reset();
    removeItem(findData(true));
}

/// The picture comes from summaries, which say nothing of damage to the reports under them.
void CaptureChooser::check(const std::shared_ptr<const CaptureReader>& file)
{
    if (file->endFrame() > longestCheckedAtOnce)
        return;
    workspace_.runLatest<bool>(
        check_, "Checking the capture",
        [file](const JobWatcher& watcher) {
            file->verify(watcher);
            return true;
        },
        banner_);
}

} // namespace packmon::gui
