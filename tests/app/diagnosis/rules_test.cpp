#include "app/diagnosis/pack_watch.h"
#include "app/diagnosis/rules.h"
#include "app/diagnosis/shared_address.h"
#include "app/diagnosis/statistics.h"
#include "tests/app/diagnosis/evidence.h"
#include "tests/support/rig.h"

#include <fmt/core.h>

namespace packmon::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<std::string> judged(const Examination& examination, const Limits& limits = {})
{
    return namesOf(diagnose(examination, limits).findings);
}

Examination evenPack(std::size_t modules = 6)
{
    return examinationOf(std::vector(modules, 12.6));
}

TEST(Rules, TheTableIsInOrderAndDocumented)
{
    const std::string manual = contentOf(sourceFile("docs/manual/diagnosis.md"));
    for (const DiagnosticRule& rule : diagnosticRules()) {
        EXPECT_EQ(ruleOf(rule.check).key, rule.key);
        EXPECT_THAT(manual, HasSubstr(fmt::format("| `{}` |", rule.key)));
    }
}

TEST(Statistics, OutliersMoveNothing)
{
    const Spread spread = Spread::of(std::vector{1.0, 2.0, 3.0, 4.0, 1000.0});
    EXPECT_EQ(spread.median, 3);
    EXPECT_DOUBLE_EQ(spread.deviation, 1.4826);
    EXPECT_EQ(medianOf({4, 1, 3, 2}), 2.5);
    EXPECT_EQ(robustSlope(std::vector{0.0, 2.0, 90.0, 6.0, 8.0}), 2);
}

TEST(Rules, ADeadBatteryNeitherHidesAWeakOneNorAccusesSoundOnes)
{
    const Diagnosis diagnosis = diagnose(examinationOf({12.6, 12.62, 8.5, 12.58, 12.15, 12.61}));
    EXPECT_THAT(namesOf(diagnosis.findings), ElementsAre("voltage-low 3", "voltage-apart 5"));
    EXPECT_EQ(verdictOf(diagnosis.findings),
              "Repair before driving: 1 critical finding and 1 warning.");
}

TEST(Rules, TheRangeIsThatOfTheType)
{
    EXPECT_THAT(judged(examinationOf({11.81, 11.79})), ElementsAre("voltage-low 2"));
    EXPECT_THAT(judged(examinationOf({14.69, 14.71})), ElementsAre("voltage-high 2"));
    EXPECT_THAT(judged(examinationOf({11.9, 12.1}), {.assumedType = "lfp"}),
                ElementsAre("voltage-low 1"));
}

TEST(Rules, OnlyLikeTypesAreCompared)
{
    Examination mixed = examinationOf({12.6, 12.6, 12.6, 12.6, 13.3, 13.3, 13.3, 13.0});
    EXPECT_THAT(judged(examinationOf({12.6, 12.6, 12.6, 12.6, 13.3})),
                ElementsAre("voltage-apart 5"));
    for (std::size_t index = 4; index < 8; ++index)
        mixed.layout[index].battery = "40 Ah lifepo4";
    EXPECT_THAT(judged(mixed), ElementsAre("voltage-apart 8"));
}

TEST(Rules, AnUnknownTypeGetsNoRangeAndSaysSo)
{
    Examination nickel = examinationOf({10.8, 10.8, 10.8, 10.0});
    for (LayoutEntry& entry : nickel.layout)
        entry.battery = "Angel NiMH";
    const Diagnosis diagnosis = diagnose(nickel);
    EXPECT_THAT(namesOf(diagnosis.findings), ElementsAre("voltage-apart 4"));
    EXPECT_THAT(diagnosis.remarks, Contains(HasSubstr("\"Angel NiMH\" fits no battery type")));
}

TEST(Rules, SilentAndRailedModulesStayOutOfTheStatistics)
{
    Examination pack = examinationOf({12.6, 12.6, 12.6, 7.5, 7.5, 7.5, 7.5, 12.6});
    pack.modules[7] = {Address(8)};
    EXPECT_THAT(judged(pack), ElementsAre("reading-at-rail 4", "reading-at-rail 5",
                                          "reading-at-rail 6", "reading-at-rail 7", "silent 8"));
}

TEST(Rules, ARailIsKnownThroughAnOffsetThatWraps)
{
    Examination pack = evenPack();
    pack.modules[0].reading->count = 4; // 1023 + 5
    pack.modules[0].calibration->voltageOffset = 5;
    pack.modules[1].reading->count = 1021; // 0 - 3
    pack.modules[1].calibration->voltageOffset = 0xFD;
    const Findings findings = diagnose(pack).findings;
    ASSERT_THAT(namesOf(findings), ElementsAre("reading-at-rail 1", "reading-at-rail 2"));
    EXPECT_THAT(findings[0].message, HasSubstr("top"));
    EXPECT_THAT(findings[1].message, HasSubstr("bottom"));
}

TEST(Rules, AWarmBoxSetsItsOwnStandard)
{
    Examination pack = evenPack(20);
    for (std::size_t index = 14; index < 20; ++index)
        pack.modules[index].reading->celsius = 35;
    EXPECT_THAT(judged(pack), IsEmpty());
    pack.modules[0].reading->celsius = 30;
    pack.modules[19].reading->celsius = 51;
    EXPECT_THAT(judged(pack), ElementsAre("hot 20", "hotter-than-neighbours 1"));
}

TEST(Rules, OneOffsetOfMinusOneIsNotAnErasedCell)
{
    Examination pack = evenPack();
    pack.modules[0].calibration = {0xE0, 0xFF, 0};
    pack.modules[1].calibration = {0xE0, 0, 0xFF};
    pack.modules[2].calibration = {0xE0, 0xFF, 0xFF};
    pack.modules[3].calibration = {0xFF, 0, 0};
    pack.modules[4].calibration = {0xE0, 0, 0xFF};
    pack.modules[4].reading->celsius = -85;
    EXPECT_THAT(judged(pack),
                ElementsAre("never-calibrated 3", "never-calibrated 4", "never-calibrated 5"));
}

TEST(Rules, OneFailedCheckIsChanceAndAllAreCritical)
{
    Examination pack = evenPack();
    pack.modules[0].silentChecks = 1;
    pack.modules[1].silentChecks = 2;
    pack.modules[2].wrongChecks = 4;
    const Findings findings = diagnose(pack).findings;
    ASSERT_THAT(namesOf(findings), ElementsAre("communication 3", "communication 2"));
    EXPECT_EQ(findings[0].severity, Gravity::critical);
    EXPECT_EQ(findings[1].severity, Gravity::warning);
}

TEST(Rules, OfTwoEquallyCommonVersionsTheOlderIsNamed)
{
    Examination pack = evenPack(3);
    pack.modules[0].firmware = "10.00";
    pack.modules[1].firmware = "2.00";
    EXPECT_THAT(judged(pack), ElementsAre("mixed-firmware 2"));
}

TEST(Rules, AnEmptyBusIsNotAHealthyPack)
{
    const Diagnosis diagnosis = diagnose({});
    EXPECT_THAT(namesOf(diagnosis.findings), ElementsAre("no-modules"));
    EXPECT_THAT(diagnosis.remarks,
                Contains(HasSubstr("cannot check for missing or extra modules")));
}

TEST(SharedAddress, MergedReadingsJumpAndSingleOnesDoNot)
{
    std::vector<std::uint8_t> merged;
    std::vector<std::uint8_t> carrying;
    std::vector<std::uint8_t> stepping;
    for (int sample = 0; sample < 64; ++sample) {
        merged.push_back(static_cast<std::uint8_t>((0x17 + sample % 2) & 0x1C));
        carrying.push_back(static_cast<std::uint8_t>(0xFF + sample % 3));
        stepping.push_back(sample < 32 ? 0x20 : 0x10);
    }
    EXPECT_TRUE(findJump(merged).certain());
    EXPECT_EQ(findJump(merged).gap, 3); // 0x15 to 0x17
    EXPECT_FALSE(findJump(carrying).suspicious());
    EXPECT_FALSE(findJump(stepping).suspicious());
    EXPECT_FALSE(findJump({}).suspicious());
}

TEST(SharedAddress, NoAmountOfOrdinaryNoiseLooksLikeTwo)
{
    sim::Dice dice(7);
    for (int trial = 0; trial < 400; ++trial) {
        const double level = dice.between(0, 256);
        const double noise = dice.between(0.1, 8);
        std::vector<std::uint8_t> lows(192);
        for (std::uint8_t& low : lows)
            low = sim::octet(std::lround(level + dice.noise(noise)));
        ASSERT_FALSE(findJump(lows).certain()) << level << ' ' << noise;
    }
}

TEST(SharedAddress, AColdReadingCountsOnlyBesideASilentModule)
{
    Examination pack = evenPack();
    for (ModuleEvidence& module : pack.modules)
        module.reading->celsius = 16;
    pack.modules[1].reading->celsius = 0; // 143 AND 144 is 128.
    EXPECT_THAT(judged(pack), IsEmpty());
    pack.modules[5] = {Address(6)};
    EXPECT_THAT(judged(pack), ElementsAre("silent 6", "shared-address 2"));
}

TEST(SharedAddress, ALowReadingCountsOnlyBeyondThePacksScatter)
{
    const auto withScatter = [](int counts) {
        Examination pack = evenPack(8);
        for (std::size_t index = 0; index < 6; ++index)
            pack.modules[index].reading->count = 544 + counts * (static_cast<int>(index % 3) - 1);
        pack.modules[6].reading->count = 512; // 543 AND 544
        pack.modules[7] = {Address(8)};
        return judged(pack);
    };
    EXPECT_THAT(withScatter(1), Contains("shared-address 7"));
    EXPECT_THAT(withScatter(10), testing::Not(Contains("shared-address 7")));
}

TEST(SharedAddress, ACalibrationThatHasOnlyLostBitsIsASign)
{
    Examination pack = evenPack();
    pack.modules[0].calibration = {0xE7, 3, 0};
    pack.modules[1].calibration = {0xE7, 3, 0};
    pack.modules[2].calibration = {0xE7, 0xFF, 0};
    std::vector visits{diagnose(pack)};
    pack.modules[0].calibration = {0xC2, 1, 0};
    pack.modules[1].calibration = {0xE8, 1, 0}; // Calibrated again.
    pack.modules[2].calibration = {0xE7, 4, 0}; // Calibrated at last.
    pack.modules[5] = {Address(6)};
    for (int visit = 0; visit < 2; ++visit) {
        visits.push_back(diagnose(pack, {}, visits));
        EXPECT_THAT(namesOf(visits.back().findings), ElementsAre("silent 6", "shared-address 1"));
    }
}

/// Monthly visits at which module 2 stands so far from the others, whose charge varies.
std::vector<std::string> judgedAfter(const std::vector<double>& distances, std::size_t repeats = 0)
{
    std::vector<Diagnosis> visits;
    for (std::size_t visit = 0; visit < distances.size(); ++visit) {
        const double level = 12.8 - 0.15 * static_cast<double>(visit % 4);
        Examination pack = examinationOf({level, level + distances[visit], level, level, level});
        pack.time = std::chrono::system_clock::time_point(std::chrono::days(30 * (visit + 1)));
        for (std::size_t again = 0; again <= repeats; ++again)
            visits.push_back(diagnose(pack, {}, visits));
    }
    return namesOf(visits.back().findings);
}

TEST(Trend, TheOneThatSinksFasterIsFoundBeforeItStandsOut)
{
    EXPECT_THAT(judgedAfter({0, -0.1, -0.2}), ElementsAre("sinking 2"));
    EXPECT_THAT(judgedAfter({0, -0.1, -0.2}, 7), ElementsAre("sinking 2"));
    EXPECT_THAT(judgedAfter({0, 0, 0, 0, 0, 0, 0, 0, 0, -0.08, -0.16, -0.24}),
                ElementsAre("sinking 2"));
}

TEST(Trend, OtherCoursesAreNotSinking)
{
    EXPECT_THAT(judgedAfter({0, -0.2}), IsEmpty());
    EXPECT_THAT(judgedAfter({-0.2, -0.2, -0.2, -0.2}), IsEmpty());
    EXPECT_THAT(judgedAfter({0.28, 0.15, 0.02}), IsEmpty());
    EXPECT_THAT(judgedAfter({0, -0.1, -0.2, -0.3, -0.4, -0.02}), IsEmpty()) << "It was replaced.";
}

class Watching : public testing::Test {
protected:
    std::vector<std::string> after(const Examination& examination, bool searched = true)
    {
        Readings readings;
        for (const ModuleEvidence& module : examination.modules)
            readings[module.address] = *module.reading;
        pack.update(Address::all(), readings);
        return namesOf(watch.update(pack, {}, searched));
    }

    ActivityLog log;
    PackState pack{log};
    PackWatch watch;
};

TEST_F(Watching, AMarkComesAtOnceAndGoesAfterAMoment)
{
    EXPECT_THAT(after(examinationOf({12.6, 12.6, 11.0})), ElementsAre("voltage-low 3"));
    EXPECT_THAT(after(evenPack(3)), ElementsAre("voltage-low 3"));
    for (int update = 0; update < 3; ++update)
        after(evenPack(3));
    EXPECT_THAT(watch.findings(), IsEmpty());
}

TEST_F(Watching, NobodyIsSilentBeforeBeingAsked)
{
    pack.setLayout(evenPack(4).layout);
    EXPECT_THAT(after(evenPack(3), false), IsEmpty());
    EXPECT_THAT(after(evenPack(3)), ElementsAre("silent 4"));
}

TEST_F(Watching, ItKeepsWhatOnlyAnExaminationShowsAndCountsDropouts)
{
    Examination examined = evenPack(4);
    examined.modules[0].calibration = {0xE0, 0xFF, 0xFF};
    watch.remember(examined, diagnose(examined));
    for (const std::size_t answering : {4, 3, 4, 3, 4, 4, 4, 4})
        after(evenPack(answering));
    EXPECT_THAT(namesOf(watch.findings()), ElementsAre("never-calibrated 1", "communication 4"));
}

} // namespace
} // namespace packmon::test
