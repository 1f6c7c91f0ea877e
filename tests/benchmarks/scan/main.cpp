// USB frames from the first command of `packctl scan --versions` to its last.
#include "app/session/pack_jobs.h"
#include "tests/benchmarks/figures.h"
#include "tests/usb/bus/testbed.h"
#include "tests/usb/stand_in/stand_in.h"
#include "usb/libusb_port.h"
#include "usb/simulator/scenarios.h"
#include "usb/simulator/sim_port.h"

#include <algorithm>

namespace {

using namespace packmon;
using namespace packmon::test;
using Order = sim::Inverter::Order;

void rollCall(Port& port, int modules)
{
    Hub hub;
    Device device(port, port.list().at(0), hub);
    device.connect();
    const Scan scan = device.run(rollCallJob().confirmed());
    if (std::ranges::count_if(scan.modules, [](const ScannedModule& module) {
            return module.reading && module.versions;
        }) != modules)
        throw Error(ErrorKind::failed, "A module was not read.");
}

double framesUsed(const sim::Inverter& inverter)
{
    if (inverter.world.rules.total() > 0)
        throw Error(ErrorKind::failed, inverter.world.rules.text());
    return static_cast<double>(inverter.lastCommandFrame - inverter.firstCommandFrame.value() + 1);
}

sim::Inverter packOf(int modules, Order order)
{
    sim::Inverter inverter = sim::unevenPack(modules);
    inverter.order = order;
    return inverter;
}

double onVirtualClock(int modules, Order order, Frames late = Frames{0})
{
    sim::SimPort port(packOf(modules, order), sim::SimPort::Clock::virtualTime);
    port.cable().wakesLate = late;
    rollCall(port, modules);
    return framesUsed(port.inverter());
}

double throughLibusb(int modules, Order order)
{
    UsbfsDevice usb(packOf(modules, order));
    const StandIn standIn(usb);
    LibusbPort port;
    rollCall(port, modules);
    return usb.with([](Wire& wire) { return framesUsed(wire.inverter); });
}

void measureScan(Figures& figures, int modules, double target, int monitor)
{
    Figures::show(fmt::format("{} modules, Monitor 0.5 at best", modules), monitor);
    for (const Order order : {Order::outFirst, Order::inFirst}) {
        const std::string what =
            fmt::format("{} modules, {} first", modules, order == Order::inFirst ? "IN" : "OUT");
        figures.atMost(what + ", virtual clock", onVirtualClock(modules, order), target);
        // On such a PC each of Monitor 0.5's transfers takes two frames.
        figures.atMost(what + ", always waking a frame late",
                       onVirtualClock(modules, order, Frames{1}), 0.75 * 2 * monitor);
        std::array<double, 3> runs{};
        std::generate(runs.begin(), runs.end(), [&] { return throughLibusb(modules, order); });
        std::sort(runs.begin(), runs.end());
        figures.atMost(what + ", libusb in real time, median of 3", runs[1], target);
    }
}

} // namespace

int main()
{
    return Figures::of([](Figures& figures) {
        Testbed bus;
        bus.announce(1);
        measureScan(figures, 6, 400, 538);
        measureScan(figures, 120, 0.75 * 3850, 3850);
    });
}
