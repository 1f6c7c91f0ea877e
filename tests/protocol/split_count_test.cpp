#include "protocol/split_count.h"

#include <gtest/gtest.h>

namespace packmon::test {
namespace {

/// Gives it the same pair until it is content, and returns how many it has had in all.
int pairsUntilSettled(SplitCount& count, std::uint8_t low, std::uint8_t high)
{
    int pairs = 1;
    for (; count.pairsWanted() > 0; ++pairs)
        count.add(low, high);
    return pairs;
}

TEST(SplitCount, ASteadyCountIsItselfAndOnlyOneNearACarryIsAskedAgain)
{
    for (int value = 0; value < 1024; ++value) {
        const std::uint8_t low = value % 256;
        const std::uint8_t high = 0xA4 | value / 256; // Only two bits of it mean anything.
        SplitCount count(low, high);
        EXPECT_EQ(pairsUntilSettled(count, low, high) > 1, low < 6 || low > 249) << value;
        EXPECT_EQ(count.value(), value);
    }
}

TEST(SplitCount, HalvesFromBothSidesOfACarryAreJoinedRightly)
{
    for (const int carry : {256, 512, 768}) {
        for (const int step : {1, -1}) {
            // The low byte is read on one side, and the count then stays on the other.
            const int before = step > 0 ? carry - 1 : carry;
            const int after = before + step;
            SplitCount moved(before % 256, after / 256);
            pairsUntilSettled(moved, after % 256, after / 256);
            EXPECT_EQ(moved.value(), after);

            // Or it was on the other only while the high bits were read.
            SplitCount flickered(before % 256, after / 256);
            pairsUntilSettled(flickered, before % 256, before / 256);
            EXPECT_EQ(flickered.value(), before);
        }
    }
}

} // namespace
} // namespace packmon::test
