#include "protocol/split_count.h"

#include <algorithm>
#include <array>

namespace packmon {
namespace {

/// How many pairs must agree, by the distance of the nearest low byte from the carry. Further away,
/// the count cannot get there between two questions.
constexpr std::array<std::size_t, 6> pairsByDistance{9, 5, 3, 3, 2, 2};

/// With low bytes from both sides, the high bits are bound to show both too.
constexpr std::size_t pairsAcrossCarry = 17;

bool isJustAbove(int low)
{
    return low < 0x80;
}

} // namespace

SplitCount::SplitCount(std::uint8_t low, std::uint8_t high) : firstLow_(low), firstHigh_(high & 3)
{
    add(low, high);
}

std::size_t SplitCount::pairsWanted() const
{
    if (nearest_ >= pairsByDistance.size() || otherHigh_)
        return 0;
    const bool across = !justAbove_.empty() && !justBelow_.empty();
    const std::size_t needed = across ? pairsAcrossCarry : pairsByDistance.at(nearest_);
    return needed - std::min(needed, justAbove_.size() + justBelow_.size());
}

void SplitCount::add(std::uint8_t low, std::uint8_t high)
{
    (isJustAbove(low) ? justAbove_ : justBelow_).push_back(low);
    const std::size_t distance = isJustAbove(low) ? low : 0xFFU - low;
    nearest_ = std::min(nearest_, distance);
    if (!otherHigh_ && (high & 3) != firstHigh_)
        otherHigh_ = high & 3;
}

int SplitCount::value() const
{
    if (!otherHigh_) {
        // The high bits never moved: they belong to the side on which the count mostly is.
        const auto& mostly = justAbove_.size() > justBelow_.size() ? justAbove_ : justBelow_;
        return firstHigh_ << 8 | mostly.back();
    }
    // Both sides have shown themselves, so the carry is into the higher one.
    const int above = ((firstHigh_ + 1) & 3) == *otherHigh_ ? *otherHigh_ : firstHigh_;
    return ((isJustAbove(firstLow_) ? above : above - 1) & 3) << 8 | firstLow_;
}

} // namespace packmon
