#include "app/instruments/cycler/drive_trace.h"
#include "app/instruments/cycler/simulated_cycler.h"
#include "tests/app/instruments/checks.h"

#include <fmt/format.h>

#include <random>

namespace packmon::test {
namespace {

using namespace instruments::cycler;

/// A plan with no trap, to which a test adds its lines.
std::string planWith(const std::string& lines)
{
    return "quantity 1\nmeastime 600\nmaxcycletime 600\nvlimits 2500 3650\nmaxcharge 3000\n"
           "coefficient A 01 3C4FCE\ncoefficient B 01 4A67A90\ncoefficient C 01 15FDFA0\n" +
           lines;
}

std::string waits(int count)
{
    std::string lines;
    for (int step = 1; step <= count; ++step)
        lines += fmt::format("relsel {} wait 1 0\n", step);
    return lines;
}

std::string nestedLoops(int depth)
{
    std::string lines;
    for (int step = 1; step <= 2 * depth; ++step)
        lines +=
            fmt::format("relsel {} {} 0\n", step, step <= depth ? "loop_start 2" : "loop_end 0");
    return lines;
}

bool firmwareAccepts(const std::string& config)
{
    return SimulatedCycler(std::make_shared<instruments::VirtualClock>()).boot(config);
}

TEST(Plan, TheExampleHasNoTrapAndIsWrittenBackAsItIs)
{
    const ReadPlan read = loadPlan(example("cycler-plan.txt"));
    EXPECT_THAT(read.findings, IsEmpty());
    EXPECT_FALSE(needsAttention(checkPlan(read.plan, &cellRating("A123"))));
    EXPECT_EQ(writePlan(read.plan), contentOf(example("cycler-plan.txt")));
    EXPECT_EQ(shortestSeconds(read.plan), 60 + 1 + 1800 + 8 * (360 + 600) + 1 + 1800);
}

TEST(Plan, WhatTheFirmwareWouldRejectIsReadWithAWarningAndMended)
{
    const std::string clean = planWith("maxcurr 900\nrelsel 1 wait 5 1\nrelsel 2 wait 7 0\n");
    const std::vector<std::pair<std::string, std::string>> cases{
        {"encoding", "\xEF\xBB\xBF" + clean},
        {"line-ends", replaced(clean, "\n", "\r\n") + "\r\n"},
        {"blank-line", clean + "   \n"},
        {"separator", replaced(clean, "wait 5", "wait\t5")},
        {"comment", replaced(clean, "quantity 1", "quantity 1 //")},
        {"spelling", replaced(clean, "wait", "WAIT")},
        {"spelling", replaced(clean, "maxcurr", "maxcurrent")},
        {"step-gap", replaced(clean, "relsel 2", "relsel 4")}};
    for (const auto& [rule, text] : cases) {
        SCOPED_TRACE(rule);
        EXPECT_FALSE(firmwareAccepts(text));
        const ReadPlan read = readPlan(text);
        EXPECT_THAT(rulesOf(read.findings), ElementsAre(rule));
        EXPECT_EQ(read.plan, readPlan(clean).plan);
        EXPECT_TRUE(firmwareAccepts(writePlan(read.plan)));
    }
}

TEST(Plan, FollowsTheFirmwaresReading)
{
    const ReadPlan read =
        readPlan("maxtemp 30\nmaxtemp 045C\nrelais 1\nrelsel 2 wait 9 1 // one two three\n"
                 "relsel 3 wait 1 0\nrelqua 2\nip 10.0.0.007\ncoefficient C 2 -1F");
    EXPECT_EQ(read.plan.mostCelsius, 45);
    EXPECT_THAT(read.plan.steps, ElementsAre(Step{}, Step{StepType::wait, 9, 1, "one two three"}));
    EXPECT_THAT(rulesOf(read.findings),
                ElementsAre("number-cut", "menu-command", "comment", "repeated"));
    EXPECT_THAT(read.findings[2].message, HasSubstr("in silence"));
    const std::string written = writePlan(read.plan);
    EXPECT_THAT(written, HasSubstr("ip 10.0.0.7\ncoefficient C 02 -1F\n"));
    EXPECT_THAT(written, Not(testing::AnyOf(HasSubstr("relais"), HasSubstr("meastime"))));
}

TEST(Plan, ANumberThatTheCyclerWouldCutIsNeverWrittenBack)
{
    const TempFolder folder;
    for (const std::string line :
         {"vlimits 2.4 3.6", "relsel 1 wait 1,800 0", "relsel 1 wait 30min 0"}) {
        EXPECT_THAT(failureOf([&] { loadWholePlan(folder.write("plan.txt", line)); }),
                    HasSubstr("only as far as its digits go"));
    }
    EXPECT_EQ(loadWholePlan(folder.write("plan.txt", "maxcurr 900mA")).plan.mostMa, 900);
}

TEST(Plan, CommentsAreSpeltInPlainLetters)
{
    const ReadPlan read = readPlan("// Größe, café: 2 Ω, 5 µA, 20 °C 电\nquantity 1\n");
    EXPECT_THAT(writePlan(read.plan), HasSubstr("// Groesse, cafe: 2 Ohm, 5 uA, 20 degC ?\n"));
    EXPECT_THAT(rulesOf(read.findings), ElementsAre("comment-letters"));

    // A byte order mark, as joining two files leaves.
    EXPECT_THAT(writePlan(readPlan("// One\uFEFF, two\nquantity 1\n").plan),
                HasSubstr("// One, two\n"));
}

TEST(Plan, ALineThatMakesNoSenseIsCritical)
{
    for (const char* line : {"quantiy 1", "vlimits 2500", "relsel 1 sleep 1 0", "relsel 0 wait 1 0",
                             "relqua 2", "coefficient D 1 0", "coefficient A 13 0", "ip 1.2.3.256",
                             "meastime 0", "maxtemp hot", "maxtemp 99999999999999999999"}) {
        const Findings findings = readPlan(planWith(line)).findings;
        ASSERT_THAT(rulesOf(findings), ElementsAre("unreadable-line")) << line;
        EXPECT_THAT(findings[0].message, HasSubstr("Line 9"));
        EXPECT_EQ(findings[0].severity, Gravity::critical);
    }
    EXPECT_THAT(failureOf([] { readPlan("Dear diary\n"); }), HasSubstr("not a cycler plan"));
}

TEST(Plan, EachTrapIsFound)
{
    const auto critical = Gravity::critical;
    const auto warning = Gravity::warning;
    const std::vector<std::tuple<std::string, std::string, Gravity>> cases{
        {"quantity 13", "out-of-range", critical},
        {"cyclestep 499", "out-of-range", critical},
        {"vlimits 3000 3000", "out-of-range", critical},
        {"maxcharge 596524", "out-of-range", critical},
        {"coefficient A 01 FFC3B032", "out-of-range", critical},
        {"relsel 1 charge_cellV 5001 3", "out-of-range", critical},
        {"relsel 1 wait 1 5", "out-of-range", critical},
        {"relsel 1 loop_start 0 0", "loop-zero", critical},
        {"relsel 1 loop_end 0 0", "loop-unmatched", critical},
        {nestedLoops(6), "loop-depth", critical},
        {waits(151), "step-count", critical},
        {"// " + std::string(6000, 'x'), "too-large", critical},
        {"relsel 1 loop_start 2 0", "loop-unclosed", warning},
        {"relsel 1 discharge_batV 2600 1", "pack-discharge-at-end", warning},
        {"relsel 1 discharge_batV 2600 1\nrelsel 2 wait 0 0", "pack-discharge-at-end", warning},
        {"relsel 1 charge_cellV 3700 3", "target-beyond-limit", warning},
        {"relsel 1 charge_cellV 3600 0", "no-relay", warning},
        {"quantity 2", "shared-voltage-counter", warning},
        {"quantity 2", "uncalibrated", warning},
        {"quantity 4", "period-too-short", warning},
        {"quantity 0", "no-cells", warning},
        {"maxcharge 100", "default-limit", warning},
        {"maxcurr 30001", "relay-current", warning},
        {"relsel 1 wait 35942 0", "time-limit", warning},
        {"relsel 1 wait 36001 0", "logging-time", warning},
        {"relsel 1 charge_cellV 3600 1", "relay-direction", Gravity::note},
        {nestedLoops(5), "loop-depth", Gravity::note},
        {waits(150), "steps-not-logged", Gravity::note}};
    EXPECT_THAT(checkPlan(readPlan(planWith("relsel 1 wait 35941 0")).plan), IsEmpty());
    for (const auto& [lines, rule, severity] : cases) {
        const Plan plan = readPlan(planWith(lines)).plan;
        EXPECT_THAT(checkPlan(plan),
                    Contains(testing::AllOf(testing::Field(&Finding::rule, rule),
                                            testing::Field(&Finding::severity, severity))))
            << rule;
        EXPECT_EQ(failureOf([&] { writePlan(plan); }).starts_with("bad-input"),
                  severity == critical)
            << rule;
    }
    EXPECT_THAT(rulesOf(checkPlan(readPlan(planWith("")).plan, &cellRating("a123"))),
                ElementsAre("beyond-rating"));
}

TEST(Plan, WhateverIsWrittenTheFirmwareReadsAsTheSamePlan)
{
    std::mt19937 random(1);
    const auto between = [&](std::int64_t low, std::int64_t high) {
        return std::uniform_int_distribution(low, high)(random);
    };
    SimulatedCycler firmware(std::make_shared<instruments::VirtualClock>());
    int written = 0;
    for (int round = 0; round < 300; ++round) {
        Plan plan;
        for (const Setting& setting : planSettings())
            plan.*setting.value = between(setting.lowest, setting.highest + 1);
        plan.coefficients[1] = {between(-99999, 99999), between(0, 0x7FFFFFFF), 0};
        for (auto steps = between(0, 12); steps > 0; --steps) {
            const StepFacts& facts = stepTypes()[static_cast<std::size_t>(between(0, 6))];
            Step step{facts.type, between(facts.lowest, facts.highest)};
            step.relay = step.isLoop() ? 0 : between(0, 4);
            plan.steps.push_back(step);
        }
        if (checkPlan(plan).at(0).severity == Gravity::critical)
            continue;
        ++written;
        EXPECT_EQ(readPlan(writePlan(plan)).plan, plan);
        Plan commented = plan;
        commented.comments = {"20 °C\nsave", ""};
        ASSERT_TRUE(firmware.boot(writePlan(commented)));
        EXPECT_EQ(firmware.plan(), plan);
    }
    EXPECT_GT(written, 40);
}

TEST(Preview, RunsLoopsAndTripsAsTheFirmwareWould)
{
    const auto run = [](const std::string& lines) {
        const Preview preview = previewPlan(readPlan(planWith(lines)).plan, {});
        return std::pair(preview.ending, preview.seconds);
    };
    EXPECT_EQ(run("relsel 1 loop_start 3 0\nrelsel 2 loop_start 2 0\nrelsel 3 wait 5 2\n"
                  "relsel 4 loop_end 0 0\nrelsel 5 wait 0 0\nrelsel 6 loop_end 0 0"),
              std::pair(Ending::finished, 33.0));
    // 2.5 A draw 100 mAh in 144 s.
    EXPECT_EQ(run("maxcharge 100\nrelsel 1 wait 999 2"), std::pair(Ending::charge, 145.0));
    EXPECT_EQ(run("maxcurr 4000\nrelsel 1 wait 999 1"), std::pair(Ending::current, 2.0));
    EXPECT_EQ(run("maxcycletime 2\nrelsel 1 wait 999 0"), std::pair(Ending::time, 120.0));
    EXPECT_EQ(run("relsel 1 wait 9999 4").first, Ending::voltage);
    EXPECT_EQ(run("relsel 1 discharge_batV 4000 2\nrelsel 2 wait 50 0"),
              std::pair(Ending::finished, 1.0));
    EXPECT_EQ(run("relsel 1 loop_start 2000000000 0\nrelsel 2 loop_end 0 0"),
              std::pair(Ending::finished, 0.0));
}

TEST(DriveTrace, TheBusModelGivesThePublishedPowers)
{
    EXPECT_NEAR(Vehicle{}.batteryWatts(10, 0), 24406, 0.5);
    EXPECT_NEAR(Vehicle{}.batteryWatts(10, 1), 224406, 0.5);
    EXPECT_NEAR(Vehicle{}.batteryWatts(10, -1), -175594, 0.5);
}

TEST(DriveTrace, LevelsFollowTheBands)
{
    for (const auto& [amps, level] : std::map<double, int>{
             {46.1, 2}, {46, 1}, {2.4, 1}, {2.3, 0}, {-2.3, 0}, {-2.4, -1}, {-23, -1}, {-23.1, -2}})
        EXPECT_EQ(levelOfCurrent(amps, 46), level) << amps;
    for (const auto& [acceleration, level] :
         std::map<double, int>{{1.1, 2}, {0.6, 1}, {0.5, 0}, {-0.44, 0}, {-0.46, -1}, {-1.1, -2}})
        EXPECT_EQ(levelOfAcceleration(acceleration), level) << acceleration;
}

Step waitOn(int relay, int seconds)
{
    return {StepType::wait, seconds, relay};
}

TEST(DriveTrace, SpeedBecomesSteps)
{
    // At 10 m/s the bus draws 13 A a cell; speeding up 120 A, and braking -94 A.
    const std::string trace = "Time (s),Speed (km/h)\n0,36\n5,36\n7,43.2\n9,36\n";
    const DriveCycle cycle = readDriveCycle(trace, {});
    EXPECT_THAT(cycle.steps, ElementsAre(waitOn(2, 5), waitOn(1, 2), waitOn(4, 2)));
    EXPECT_NEAR(cycle.demand.y[0], 24406 / (3 * 621.6), 0.001);
    EXPECT_THAT(readDriveCycle(trace, {.byAcceleration = true}).steps,
                ElementsAre(waitOn(0, 5), waitOn(2, 2), waitOn(3, 2)));
    for (const char* same :
         {"time,speed\n[s],[m/s]\n0,10\n5,10\n7,12\n9,10",
          "A drive\n\nspeed [m/s];Zeit [ms]\n10;0\n10,0;5000\n;\n12;7000\n10;9000\n",
          "time\tlat\tspeed_kmh\n12:00:58\t1\t36\n12:01:03\t1\t36\n12:01:05\t1\t43.2\n12:01:"
          "07\t1\t36"})
        EXPECT_EQ(readDriveCycle(same, {}).steps, cycle.steps) << same;
}

TEST(DriveTrace, CurrentBecomesALoopedPlanWithTimeForIt)
{
    const std::string trace = "t,current_a\n0,50\n100,0\n130,-10\n131,0\n160,0\n";
    Plan plan;
    readDriveCycle(trace, {.shortestSeconds = 2, .passes = 6}).applyTo(plan);
    EXPECT_THAT(plan.steps, ElementsAre(Step{StepType::loop, 6}, waitOn(1, 100), waitOn(0, 60),
                                        Step{StepType::loopEnd}));
    EXPECT_THAT(rulesOf(checkPlan(plan)),
                Not(Contains(testing::AnyOf("time-limit", "logging-time"))));
    EXPECT_THAT(readDriveCycle(trace, {.chargePositive = true}).steps,
                ElementsAre(waitOn(4, 100), waitOn(0, 30), waitOn(2, 1), waitOn(0, 29)));
}

TEST(DriveTrace, SaysWhatIsUnclear)
{
    std::string restless = "t,current (A)\n";
    for (int second = 0; second <= 400; second += 2)
        restless += fmt::format("{},{}\n", second, second % 4 * 50);
    const std::map<std::string, std::string> cases{
        {"time,speed\n0,1\n5,2", "km/h or mph with --unit"},
        {"time,speed_kmh,current_a\n0,1,1\n5,2,1", "which column"},
        {"time,speed_kmh\n0,1\n5,fast", "Line 3: \"fast\""},
        {"time,speed_kmh\n0,1\n5,2,5", "Line 3: it has more fields"},
        {"time,speed_kmh\n0,slow\n1,1\n5,2", "Line 2: \"slow\""},
        {"time;current_ma\n0;1,500\n5;2\n", "thousands or decimals"},
        {"time,speed_kmh\n0,1\n90000,2", "24 h"},
        {"", "no rows"},
        {restless, "200 steps"},
        {restless + '\n', "shortest step to 3 s"}};
    for (const auto& each : cases)
        EXPECT_THAT(failureOf([&] { readDriveCycle(each.first, {}); }), HasSubstr(each.second));
}

} // namespace
} // namespace packmon::test
