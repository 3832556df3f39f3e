// Batches and their results as 64-bit words, for checkpoints and for messages between ranks.
// Numbers keep every bit.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/study/batch.h"

namespace ratebound {

using Words64 = std::vector<std::uint64_t>;

// A batch that is still to be solved is one without solutions.
[[nodiscard]] Words64 encode(const SolvedBatch& solved);
// Throws std::runtime_error for words that encode() cannot have made.
[[nodiscard]] SolvedBatch decode(std::span<const std::uint64_t> words);

}  // namespace ratebound
