#pragma once

#include "protocol/report.h"
#include "usb/simulator/bus.h"
#include "usb/simulator/motor.h"

namespace packmon::sim {

struct Keys {
    bool run = false;
    bool accessory = false;
    bool ignition = false;
    bool reverse = false;
};

struct MasterFaults {
    double lostCommandRate = 0;
    bool ignoresWrites = false; ///< Flash and EEPROM commands set "done" and change nothing.
    int stubbornRow = -1;       ///< This flash row does not take a write...
    int stubbornWrites = 0;     ///< ...this many times.
    double clockErrorPpm = 0;
    Micros slowSendLag = 0; ///< A slow send ends up to this much later, as with a host's jitter.
};

/// The master with stock firmware, and the bus that it drives.
struct Master {
    enum class Phase { starting, application, bootloader, hung };

    static constexpr unsigned ramStart = 0x0800;

    Master();

    /// A report from the bridge, at the start of a frame.
    void receive(int endpoint, const Report& report, World& world);

    /// Runs for one frame.
    void runFrame(World& world);

    /// A reset, or the power coming on.
    void reset(World& world);

    bool busy() const { return runningCode_ != 0; }
    Motor& motor() { return motor_; }
    Report telemetryWindow() const { return window(0x0F00); }
    Report statusWindow() const { return window(0x0F40); }
    std::uint16_t ramWord(unsigned address) const;

    Bus bus;
    Keys keys;
    MasterFlash flash;
    std::array<std::uint16_t, 512> eeprom{};
    std::array<std::uint8_t, 2048> ram{};
    Phase phase = Phase::application;
    bool jammed = false;
    bool motoring = false;
    bool tablesRuined = false;
    bool slowBus = false; ///< The transmitter keeps the speed of its last use.

    MasterFaults faults;
    int resets = 0;
    int rowErases = 0;
    int eepromWrites = 0;

private:
    std::uint8_t& at(unsigned address) { return ram.at(address - ramStart); }
    void putWord(unsigned address, std::uint16_t word);
    Report window(unsigned address) const;

    void initialiseRam();
    void continueStarting(World& world);
    void runMainLoop(Micros passAt, World& world);
    void followKeys(World& world);
    void switchModules(const World& world);
    void broadcast(std::uint16_t word, World& world);

    void startCommand(World& world);
    void checkCommand(int code, World& world);
    Micros duration(int code, World& world);
    void finishCommand(World& world);
    void changeRow(bool erase, World& world);
    void changeEepromWord(bool erase);
    void readProgram(unsigned words);
    void readRam();
    void writeRam(World& world);
    void enterBootloaderOrReset(World& world);
    void sendWords(bool slow, World& world);
    void takeReply();
    int checkModule(World& world);
    void programModules(World& world);
    int programModule(int address, World& world);
    std::uint32_t commandAddress() const;
    std::vector<std::uint16_t> commandWords() const;

    Motor motor_;
    Micros resetAt_ = 0;
    Micros activeSince_ = 0;
    Micros runLowAt_ = 0;
    bool ramInitialised_ = true;
    bool commandKept_ = false;

    int runningCode_ = 0;
    Micros finishAt_ = 0;
    Micros slowSendMayRunUntil_ = 0;
    int checkResult_ = 0;
    std::array<std::uint8_t, 32> rowHead_{};
};

} // namespace packmon::sim
