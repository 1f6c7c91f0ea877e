#pragma once

#include "protocol/bus_words.h"
#include "protocol/report.h"

namespace packmon {

/// Codes 4, 6 and 7 are missing on purpose: they are broken or can make the master unusable.
enum class Code : std::uint8_t {
    none = 0,
    eraseRow = 1,
    writeRow = 2,
    eraseEepromWord = 3,
    writeEepromWord = 5,
    readTwoWords = 8,
    readSixteenWords = 9,
    writeRam = 10,
    readRam = 11,
    bootloaderOrReset = 12,
    checkModule = 13,
    programModules = 14,
    sendFast = 15,
    sendSlow = 16,
    takeReply = 17,
    clearFlags = 31,
};

/// The codes that do not disturb a running motor.
bool allowedWhileActive(Code code);

/// A report for endpoint 0x01.
class Command {
public:
    explicit Command(Code code, std::uint32_t address = 0, std::uint16_t data = 0);
    explicit Command(const Group& group);

    /// With the first 32 bytes of a flash row.
    Command(Code code, std::uint32_t address, std::span<const std::uint8_t, 32> rowHead);

    /// The same bytes with another code. If this one still runs, that changes nothing, and is lost.
    Command withCode(Code code) const;

    Code code() const;
    const Report& report() const { return report_; }

private:
    Report report_{};
};

/// A report from endpoint 0x82.
class Status {
public:
    Status() = default;
    explicit Status(const Report& report) : report_(report) {}

    std::uint8_t reply() const { return report_[0]; }
    bool inBootloader() const { return (report_[1] & 0x20U) != 0; }
    bool done() const { return (report_[1] & 0x40U) != 0; }
    bool replyPresent() const { return (report_[1] & 0x80U) != 0; }

    std::uint8_t dataByte(std::size_t index) const { return report_.at(16 + index); }
    std::uint16_t ramWord() const { return wordOf(dataByte(0), dataByte(1)); }

    /// A 24-bit word of a flash or EEPROM read.
    std::uint32_t programWord(std::size_t index) const;

private:
    Report report_{};
};

} // namespace packmon
