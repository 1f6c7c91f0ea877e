#include "app/watch/fault_watch.h"
#include "tests/app/vehicle/computer.h"
#include "usb/simulator/planted_faults.h"

namespace packmon::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

void setCelsiusOfTwo(const CliPack& pack, double celsius)
{
    sim::Inverter inverter = pack.load();
    inverter.master.bus.module(2).celsius = celsius;
    pack.save(inverter);
}

TEST(StoredFaults, WhatAScanSawIsInEveryExaminationUntilItIsCleared)
{
    const CliPack pack;
    giveName(pack, "Van");
    describeModuleTwo(pack, "Front left");
    setCelsiusOfTwo(pack, 70);
    pack.run({"scan"});
    pack.run({"scan"});
    setCelsiusOfTwo(pack, 22);
    EXPECT_THAT(storedOn(pack), ElementsAre("hot 2 x2"));
    const auto fault = pack.run({"--json", "faults"}).json()["faults"][0];
    EXPECT_EQ(fault["severity"], "critical");
    EXPECT_LT(fault["first"], fault["last"]);
    EXPECT_NEAR(fault["readings"]["celsius"].get<double>(), 70, 1);

    const CliRun examined = pack.run({"--json", "diagnose"});
    EXPECT_EQ(examined.exitCode, 1);
    EXPECT_EQ(examined.json()["findings"][0]["stored"], true);
    EXPECT_THAT(examined.json()["findings"][0]["message"].get<std::string>(),
                HasSubstr("Module 2 (Front left)"));
    EXPECT_THAT(storedIn(packctl({"--sim", "--json", "faults", "--pack", "VAN"})),
                ElementsAre("hot 2 x2"));

    EXPECT_THAT(storedIn(pack.run({"--json", "faults", "--clear"})), IsEmpty());
    EXPECT_EQ(pack.run({"diagnose"}).exitCode, 0);
    setCelsiusOfTwo(pack, 70);
    pack.run({"scan"});
    EXPECT_THAT(storedOn(pack), ElementsAre("hot 2 x1"));
}

TEST(StoredFaults, SayWhenTheyWereFirstSeenOnlyIfThatWasEarlier)
{
    Fault fault;
    EXPECT_EQ(storedFinding(fault).evidence, "Stored 1 time, on " + timeText(fault.last) + ".");
    fault.first -= std::chrono::hours(1);
    EXPECT_THAT(storedFinding(fault).evidence,
                HasSubstr("first on " + timeText(fault.first) + " and last on "));
}

TEST(StoredFaults, ThoseOfAPackWithoutAnIdentityLastTheVisitAndReachNoOther)
{
    const CliPack pack;
    const auto untouched = pack.load().master.eeprom;
    pack.run({"plant", "hot", "2"});
    pack.run({"scan"});
    EXPECT_THAT(storedOn(pack), testing::Contains("hot 2 x1"));
    EXPECT_EQ(pack.load().master.eeprom, untouched);
    EXPECT_THAT(storedOn(CliPack()), IsEmpty());

    giveName(pack, "Van");
    pack.save(sim::healthyPack(6));
    EXPECT_THAT(storedOn(pack), IsEmpty());
    EXPECT_THAT(storedIn(packctl({"--sim", "--json", "faults", "--pack", "Van"})),
                testing::Contains("hot 2 x1"));
}

TEST(StoredFaults, AFailedCheckIsOneButAMistypedAddressIsNot)
{
    const CliPack pack;
    pack.run({"check", "50"});
    EXPECT_THAT(storedOn(pack), IsEmpty());
    pack.run({"plant", "silent", "3"});
    pack.run({"check"});
    EXPECT_THAT(storedOn(pack), ElementsAre("communication 3 x1"));
}

TEST(StoredFaults, ARecordingStoresAnOverCurrentAndIsListed)
{
    sim::Inverter car = sim::cruisingPack(2);
    car.master.motor().plan.iq = 150;
    car.idle(Frames{1000});
    const PackFiles files = PackFiles::ofSimulatedPack();
    const CliPack pack(car);
    pack.run({"record", pack.folder / "drive.pmcap", "--seconds", "2"});
    const VehicleRecord record = VehicleRecords(files).ofCapture(pack.folder / "drive.pmcap");
    ASSERT_FALSE(record.faults.empty());
    EXPECT_EQ(record.faults[0].finding.rule, "over-current");
    EXPECT_THAT(readingsText(record.faults[0]), testing::ContainsRegex("Iq 1[3-6][0-9] A"));
}

std::vector<std::string> lookWith(FaultWatch& watch, const FaultWatch::Present& present)
{
    std::vector<std::string> seen;
    for (const Sighting& each : watch.look(present))
        seen.push_back(fmt::format("{} x{}", each.fault.finding.rule, each.fault.count));
    return seen;
}

TEST(FaultWatch, EachDropoutCountsAndOnlyALastingSilenceIsCritical)
{
    FaultWatch watch;
    FaultWatch::Present present{.findings = {{"silent", Gravity::critical, Address(16)}},
                                .modules = {{.address = Address(16), .dropouts = 2}},
                                .polling = true};
    EXPECT_THAT(lookWith(watch, present), ElementsAre("dropout x2"));
    for (int second = 2; second < 10; ++second)
        EXPECT_THAT(lookWith(watch, present), IsEmpty());
    EXPECT_THAT(lookWith(watch, present), ElementsAre("silent x1"));
    EXPECT_THAT(lookWith(watch, present), IsEmpty());
}

TEST(FaultWatch, TheMastersReasonCountsOnceAndStaysClearedWhileItLingers)
{
    Report report{};
    report[18] = 3; // Module 7 did not confirm "off".
    report[19] = 7;
    const FaultWatch::Present stopped{.telemetry = Telemetry(report)};
    const VehicleRecords records = simulatedRecords();
    const PackKey pack{"plug"};
    FaultWatch watch;
    records.file(pack, watch.look(stopped));
    records.file(pack, FaultWatch().look(stopped));
    const Faults faults = records.clearFaults(records.of(pack).number);
    ASSERT_EQ(faults.size(), 1);
    EXPECT_EQ(faults[0].count, 1);
    EXPECT_EQ(faults[0].finding.rule, "master-silent-module");
    EXPECT_EQ(faults[0].finding.address, Address(7));

    records.file(pack, FaultWatch().look(stopped));
    EXPECT_THAT(records.of(pack).faults, IsEmpty());
    watch.look({.telemetry = Telemetry()});
    records.file(pack, watch.look(stopped));
    EXPECT_EQ(records.of(pack).faults.size(), 1);
}

} // namespace
} // namespace packmon::test
