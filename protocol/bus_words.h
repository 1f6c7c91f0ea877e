#pragma once

#include "protocol/address.h"

#include <array>
#include <initializer_list>

namespace packmon {

enum class BusSpeed { fast, slow };

/// The words of one report: one whole command, as bystanders lose step on anything else.
class Group {
public:
    static constexpr std::size_t capacity = 4;

    static Group fast(std::initializer_list<unsigned> words) { return {BusSpeed::fast, words}; }
    static Group slow(std::initializer_list<unsigned> words) { return {BusSpeed::slow, words}; }

    BusSpeed speed() const { return speed_; }
    std::span<const std::uint16_t> words() const { return {words_.data(), size_}; }

private:
    Group(BusSpeed speed, std::initializer_list<unsigned> words);

    BusSpeed speed_;
    std::array<std::uint16_t, capacity> words_{};
    std::size_t size_ = 0;
};

/// What a module's application understands.
namespace bus {

/// Answered with `value ^ address`.
Group echo(Address address, std::uint8_t value);
Group countLow(Address address);
Group countHigh(Address address);
Group temperature(Address address);

} // namespace bus

/// What a module's bootloader understands.
namespace boot {

/// Puts every module to sleep and into its bootloader, with none selected.
Group enter();
Group select(Address address);
std::uint8_t selectReply(Address address);

/// Selects the modules that have no address yet.
Group selectNew();

/// Selects every module, with or without an address. None replies.
Group selectAll();

Group readFlash(std::uint16_t byteAddress);
Group clearPageBuffer();
Group loadWord(std::uint16_t word);
Group storeWord(std::uint16_t byteAddress);

/// The bus must stay quiet for 5 ms after each of these two.
Group erasePage(std::uint16_t byteAddress);
Group writePage(std::uint16_t byteAddress);

/// The reply takes 0.4 ms.
Group readEeprom(std::uint8_t cell);

/// The bus must stay quiet for 4 ms. The reply is what was sent, not a read-back.
Group writeEeprom(std::uint8_t cell, std::uint8_t value);

Group jump(std::uint16_t wordAddress);

/// Returns to where the application was interrupted, so never after its flash has changed.
Group leave();

/// Every module resets, and answers again after 1.6 s.
Group resetAll();

} // namespace boot

} // namespace packmon
