#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace packmon {

/// A voltage count, which a module tells in two replies. One that flickers across a multiple of 256
/// can pair the low byte of one side with the high bits of the other, which is 2.4 V off. One such
/// multiple is 12.36 V, so this does happen.
class SplitCount {
public:
    SplitCount(std::uint8_t low, std::uint8_t high);

    /// How many more pairs of replies it needs before it can tell more. With 0, value() holds.
    std::size_t pairsWanted() const;

    void add(std::uint8_t low, std::uint8_t high);
    int value() const;

private:
    int firstLow_;
    int firstHigh_;
    std::optional<int> otherHigh_;
    std::size_t nearest_ = 0xFF;
    std::vector<int> justAbove_; ///< The low bytes seen on either side of the carry.
    std::vector<int> justBelow_;
};

} // namespace packmon
