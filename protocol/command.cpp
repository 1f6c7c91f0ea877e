#include "protocol/command.h"

#include <algorithm>

namespace packmon {
namespace {

constexpr std::size_t addressOffset = 8;
constexpr std::size_t dataOffset = 12;
constexpr std::size_t codeOffset = 15;
constexpr std::ptrdiff_t rowHeadOffset = 32;
constexpr std::uint32_t sendThisWord = 0x8000;

void putWord(Report& report, std::size_t offset, std::uint32_t word)
{
    report.at(offset) = lowByte(word);
    report.at(offset + 1) = highByte(word);
}

} // namespace

bool allowedWhileActive(Code code)
{
    return code == Code::writeRam || code == Code::readRam || code == Code::takeReply ||
           code == Code::clearFlags;
}

Command::Command(Code code, std::uint32_t address, std::uint16_t data)
{
    putWord(report_, addressOffset, address);
    putWord(report_, addressOffset + 2, address >> 16U);
    putWord(report_, dataOffset, data);
    report_[codeOffset] = static_cast<std::uint8_t>(code);
}

Command::Command(const Group& group)
    : Command(group.speed() == BusSpeed::fast ? Code::sendFast : Code::sendSlow)
{
    std::size_t offset = 0;
    for (const std::uint16_t word : group.words()) {
        putWord(report_, offset, sendThisWord | word);
        offset += 2;
    }
}

Command::Command(Code code, std::uint32_t address, std::span<const std::uint8_t, 32> rowHead)
    : Command(code, address)
{
    std::copy(rowHead.begin(), rowHead.end(), report_.begin() + rowHeadOffset);
}

Command Command::withCode(Code code) const
{
    Command other = *this;
    other.report_[codeOffset] = static_cast<std::uint8_t>(code);
    return other;
}

Code Command::code() const
{
    return static_cast<Code>(report_[codeOffset]);
}

std::uint32_t Status::programWord(std::size_t index) const
{
    return wordOf(dataByte(3 * index), dataByte(3 * index + 1)) |
           (std::uint32_t{dataByte(3 * index + 2)} << 16U);
}

} // namespace packmon
