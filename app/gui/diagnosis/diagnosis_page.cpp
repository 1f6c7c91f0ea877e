#include "app/gui/diagnosis/diagnosis_page.h"

#include "app/gui/common/actions.h"
#include "app/gui/common/icons.h"
#include "app/gui/common/settings.h"
#include "app/gui/common/widgets.h"
#include "app/gui/diagnosis/battery_dialog.h"
#include "app/gui/diagnosis/drive_panel.h"
#include "app/gui/diagnosis/examination_panel.h"
#include "app/gui/diagnosis/faults_panel.h"
#include "app/gui/diagnosis/health_panel.h"
#include "app/gui/diagnosis/job_dialog.h"
#include "app/gui/diagnosis/pack_name_box.h"
#include "app/gui/diagnosis/visits_panel.h"
#include "app/report/pdf_report.h"

#include <QAbstractButton>
#include <QAction>
#include <QBoxLayout>
#include <QComboBox>
#include <QDesktopServices>
#include <QLabel>
#include <QMenu>
#include <QTabWidget>
#include <QUrl>

namespace packmon::gui {
namespace {

class DiagnosisPage : public Page {
    Q_DECLARE_TR_FUNCTIONS(DiagnosisPage)

public:
    explicit DiagnosisPage(Workspace& workspace)
        : workspace_(workspace), banner_(new Banner), assumed_(new QComboBox),
          tabs_(new QTabWidget), examination_(new ExaminationPanel(workspace, banner_)),
          drive_(new DrivePanel(workspace, banner_)), history_(new VisitsPanel(workspace, banner_))
    {
        setWindowTitle(tr("Diagnosis"));
        setWindowIcon(iconOf(Glyph::diagnosis));
        createActions();
        tabs_->setAccessibleName(tr("Diagnosis views"));
        tabs_->setDocumentMode(true);
        tabs_->setCornerWidget(buttonFor(types_));
        tabs_->cornerWidget()->setMaximumHeight(fontMetrics().height() + 8);
        tabs_->addTab(examination_, tr("Modules"));
        tabs_->addTab(drive_, tr("Drive"));
        tabs_->addTab(history_, tr("History"));
        tabs_->addTab(health_, tr("Health"));
        faults_ = new FaultsPanel(workspace, banner_);
        tabs_->addTab(faults_, tr("Stored faults"));
        auto* column = new QVBoxLayout(this);
        column->addLayout(makeTopRow());
        column->addWidget(banner_);
        column->addWidget(tabs_, 1);
        connectPanels();
        offerTypes(limits().types);
        banner_->attempt([this] { offerTypes(usersBatteryTypes()); });
        connect(&workspace, &Workspace::judged, this, &DiagnosisPage::showFindings);
    }

    void addActions(Menus& menus) override
    {
        menus.pack->addActions({examine_, drive_->analyseAction(), health_->startAction(), types_});
        menus.file->addActions({details_, report_});
    }

    bool mayClose() override
    {
        try {
            examination_->storeNotesNow();
            return true;
        } catch (const Error& error) {
            return confirm(
                this, tr("Quit"),
                tr("The technician's notes could not be stored. %1").arg(qt(error.what())),
                tr("Quit"));
        }
    }

protected:
    void showEvent(QShowEvent* event) override
    {
        history_->load(pack_->name());
        Page::showEvent(event);
    }

private:
    void createActions()
    {
        examine_ = makeAction(
            *this, banner_,
            {tr("E&xamine"), tr("Examine every module, without switching any"), {}, tr("Ctrl+D")},
            [this] { examine(); });
        workspace_.guard(examine_, examinationJob().terms, [this] {
            return examining_ ? tr("The examination is under way.") : QString();
        });
        report_ =
            makeAction(*this, banner_,
                       {tr("Save re&port…"), tr("Save the examination as a PDF for the customer")},
                       [this] { saveReport(); });
        details_ =
            makeAction(*this, banner_,
                       {tr("&Job details…"),
                        tr("The customer, mileage, technician and workshop, for the report")},
                       [this] { editDetails(); });
        types_ = makeAction(
            *this, banner_,
            {tr("&Battery types…"), tr("See and change the limits of each battery type")},
            [this] { editTypes(); });
        connect(&workspace_, &Workspace::ticked, this, [this] {
            enableUnless(report_,
                         examination_->shown() || drive_->hasDriving()
                             ? QString()
                             : tr("Examine the pack, drive it, or open a visit in the history."));
            countStoredFaults();
        });
    }

    QLayout* makeTopRow()
    {
        assumed_->setToolTip(tr("The type of the batteries that the layout does not name"));
        assumed_->setMinimumWidth(12 * fontMetrics().averageCharWidth());
        connect(assumed_, &QComboBox::activated, this, [this] {
            settings::assumedBattery.set(assumed_->currentText());
            workspace_.watch().setLimits({limits().types, assumed_->currentText().toStdString()});
        });

        auto* row = new QHBoxLayout;
        for (const auto& [box, name] : {std::pair<QComboBox*, QString>{pack_, tr("Pack name")},
                                        std::pair{assumed_, tr("Batteries")}}) {
            box->setAccessibleName(name);
            row->addWidget(plainLabel(name));
            row->addWidget(box, box == pack_ ? 100 : 0);
            row->addSpacing(8);
        }
        QAbstractButton* examine = buttonFor(examine_);
        QFont bold = examine->font();
        bold.setBold(true);
        examine->setFont(bold);
        row->addWidget(examine);
        row->addStretch(1);
        row->addWidget(buttonFor(details_));
        row->addWidget(buttonFor(report_));
        return row;
    }

    void connectPanels()
    {
        connect(history_, &VisitsPanel::visitMoved, examination_, &ExaminationPanel::noteMoved);
        connect(examination_, &ExaminationPanel::notesStored, history_, &VisitsPanel::setNotes);
        connect(&workspace_, &Workspace::visitWanted, this, [this](const Diagnosis& visit) {
            examination_->present(visit, false);
            bringUp(examination_);
        });
        connect(health_->startAction(), &QAction::triggered, this, [this] { bringUp(health_); });
        connect(&workspace_, &Workspace::examinationWanted, examine_, &QAction::trigger);
        connect(&workspace_, &Workspace::faultsWanted, this, [this] { bringUp(faults_); });
        connect(&workspace_, &Workspace::packChanged, this, [this] {
            examination_->forgetPack();
            job_ = {};
        });
        connect(drive_->analyseAction(), &QAction::triggered, this, [this] { bringUp(drive_); });
    }

    void bringUp(QWidget* tab)
    {
        tabs_->setCurrentWidget(tab);
        emit wantsAttention();
    }

    const VehicleRecord& vehicle() const { return workspace_.watch().pack()->vehicle.record(); }

    void countStoredFaults()
    {
        const std::size_t stored = vehicle().faults.size();
        tabs_->setTabText(tabs_->indexOf(faults_),
                          stored == 0 ? tr("Stored faults") : tr("Stored faults (%1)").arg(stored));
    }

    void editDetails()
    {
        const Diagnosis* shown = examination_->shown();
        const bool reopened = shown != nullptr && !examination_->fresh();
        JobDetails details = shown ? shown->details : job_;
        if (details.customer.empty() && !reopened)
            details.customer = vehicle().customer;
        const auto pack = workspace_.watch().pack()->key.plug;
        const auto edited = editJobDetails(this, details);
        if (!edited || (!pack.empty() && pack != workspace_.watch().pack()->key.plug))
            return;
        if (!reopened)
            job_ = *edited;
        examination_->setDetails(*edited);
    }

    const Limits& limits() const { return workspace_.watch().limits(); }

    void offerTypes(BatteryTypes types)
    {
        assumed_->clear();
        for (const BatteryType& type : types)
            assumed_->addItem(qt(type.name));
        assumed_->setCurrentText(settings::assumedBattery.get());
        workspace_.watch().setLimits({std::move(types), assumed_->currentText().toStdString()});
    }

    void editTypes()
    {
        try {
            offerTypes(usersBatteryTypes());
        } catch (const Error& error) {
            if (!confirm(
                    this, tr("Battery types"),
                    tr("%1\n\nSaving from the editor replaces that file.").arg(qt(error.what())),
                    tr("Edit anyway")))
                return;
        }
        if (const auto types = editBatteryTypes(this, limits().types)) {
            offerTypes(*types);
            banner_->say(Tone::good, tr("The battery types are saved, and apply from the next "
                                        "examination."));
        }
    }

    void examine()
    {
        pack_->settleForExamination();
        offerTypes(usersBatteryTypes());
        const Visit visit{pack_->name(),
                          checkedNotes(examination_->notesToCarry()),
                          limits(),
                          true,
                          health_->forExamination(),
                          job_};
        const auto failed = [this](const Error&) { examining_ = false; };
        examining_ = workspace_.run(
            examinationJob(), banner_,
            [this, visit, failed,
             pack = workspace_.watch().pack()](const Examination& examination) {
                workspace_.runInBackground<Conclusion>(
                    tr("Evaluating the examination").toStdString(),
                    [&logbook = workspace_.watch().logbook(), key = pack->key, examination, visit](
                        const JobWatcher&) { return logbook.conclude(key, examination, visit); },
                    banner_,
                    [this, examination, pack](const Conclusion& done) {
                        examining_ = false;
                        workspace_.watch().remember(*pack, examination, done.diagnosis);
                        if (pack->key.plug == workspace_.watch().pack()->key.plug)
                            present(done);
                    },
                    failed);
            },
            failed);
    }

    void present(const Conclusion& conclusion)
    {
        health_->noteExamined();
        examination_->present(conclusion.diagnosis, true);
        tabs_->setCurrentWidget(examination_);
        showFindings();
        if (conclusion.historyFailure)
            banner_->sayError(*conclusion.historyFailure);
        else
            history_->load(pack_->name());
    }

    /// Of the examination shown, or else of the drive alone. It is made off the window's thread.
    std::function<JobCard()> cardToSave() const
    {
        Logbook& logbook = workspace_.watch().logbook();
        const PackKey pack = workspace_.watch().pack()->key;
        if (std::optional<Diagnosis> diagnosis = examination_->diagnosis()) {
            if (const auto drive = drive_->forReport())
                diagnosis = withDrive(*diagnosis, drive->analysis, drive->name);
            return [diagnosis, pack, files = workspace_.hub().files] {
                return jobCardOf(*diagnosis, VehicleRecords(files), pack);
            };
        }
        return [&logbook, pack, drive = drive_->shown(), name = pack_->name(), job = job_,
                notes = examination_->notesToCarry()] {
            const VehicleRecords records = logbook.records();
            VehicleRecord record =
                drive.capture.empty() ? records.of(pack) : records.ofCapture(drive.capture);
            if (record.name.empty())
                record.name = name;
            JobCard card = jobCardOf(drive.analysis, drive.name, record, job);
            card.diagnosis.notes = notes;
            return card;
        };
    }

    void saveReport()
    {
        const Diagnosis* shown = examination_->shown();
        const QString stem = fileStemOf(
            (shown ? shown->pack : pack_->name()) + ' ' +
            timeText(shown ? shown->time : std::chrono::system_clock::now()).substr(0, 10));
        const std::function<JobCard()> card = cardToSave();
        const auto path =
            askFileToSave(this, tr("Save report"), {tr("PDF documents (*.pdf)")}, stem + ".pdf");
        if (!path)
            return;
        workspace_.runInBackground<std::string>(
            tr("Writing the report").toStdString(),
            [card, path](const JobWatcher&) { return writePdfReport(card(), *path); }, banner_,
            [this, name = nameOf(*path)](const std::string& warning) {
                banner_->offer(warning.empty() ? Tone::good : Tone::warning,
                               tr("The report is saved as %1. %2").arg(name, qt(warning)).trimmed(),
                               tr("Open it"),
                               [name] { QDesktopServices::openUrl(QUrl::fromLocalFile(name)); });
            });
    }

    void showFindings()
    {
        const ConnectedPack& pack = *workspace_.watch().pack();
        examination_->setPolled(pack.modules.findings());
        const std::size_t driving = pack.drive.analysis().findings.size();
        tabs_->setTabText(tabs_->indexOf(drive_),
                          driving == 0 ? tr("Drive") : tr("Drive (%1)").arg(driving));
    }

    Workspace& workspace_;
    Banner* banner_;
    QComboBox* assumed_;
    QTabWidget* tabs_;
    ExaminationPanel* examination_;
    DrivePanel* drive_;
    VisitsPanel* history_;
    PackNameBox* pack_ = new PackNameBox(workspace_, banner_, *examination_, *history_);
    HealthPanel* health_ = new HealthPanel(workspace_, banner_);
    FaultsPanel* faults_ = nullptr;
    QAction* examine_ = nullptr;
    QAction* report_ = nullptr;
    QAction* details_ = nullptr;
    QAction* types_ = nullptr;

    JobDetails job_;
    bool examining_ = false;
};

} // namespace

Page* makeDiagnosisPage(Workspace& workspace)
{
    return new DiagnosisPage(workspace);
}

} // namespace packmon::gui
