#pragma once

#include "protocol/master.h"

#include <string>
#include <vector>

namespace packmon {

/// Questions and answers on the module bus. Replies say nothing about who sent them, so this
/// keeps the master's reply queue in step, and never lets more than four wait there.
class ModuleBus {
public:
    /// Is told of each communication error, including those that a second try makes good.
    using TroubleHandler = std::function<void(const std::string&)>;

    using Replies = std::vector<std::uint8_t>;

    static constexpr int attempts = 4;

    explicit ModuleBus(Master& master, TroubleHandler trouble = {});

    Master& master() { return master_; }
    void reportTrouble(const std::string& what) const;

    /// Sends a command that has no reply.
    void tell(const Group& group);

    /// A run of those, queued ahead. It must end where a quiet time follows. After an error, any
    /// of them may have been sent or not.
    void tell(std::span<const Group> groups);

    /// One reply for each question, or nothing if any was missing, late or unasked for.
    std::optional<Replies> ask(std::span<const Group> questions);

    /// Whether the replies are `expected`. A slow question takes two frames here instead of three,
    /// which not every host keeps up with, so a "no" proves nothing.
    bool confirmQuickly(std::span<const Group> questions, const Replies& expected);

    /// Those of `candidates`, which must be in order, that answer an echo.
    std::vector<Address> find(std::span<const Address> candidates);

    /// Whether the module echoes correctly at least once in `tries`.
    bool answers(Address address, int tries = attempts);

    /// Empties the reply queue, and repairs it if it has overrun.
    void resynchronise();

private:
    void begin();
    bool finish(bool complete);

    Master& master_;
    TroubleHandler trouble_;

    /// False at first and after an interrupted exchange, when replies may still be waiting.
    bool inStep_ = false;
};

} // namespace packmon
