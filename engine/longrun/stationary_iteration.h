// Long-run averages of a large, strongly connected block. Over-relaxation tries first to find its stationary
// vector, and then multilevel cycles. return_times.h proves the error.
#pragma once

#include "engine/longrun/block.h"
#include "engine/matrix/lane_estimate.h"

namespace ratebound {

// The average of each reward within the goal, or nothing if the iteration stalls before it can prove that.
// Either way it finds a likely state.
[[nodiscard]] Solved<LaneEstimates> averages_by_iteration(const Block& block, const LaneVector& table,
                                                          std::span<const StateWeights> rewards,
                                                          const LinearOptions& options,
                                                          StateId& likely_state);

// The stationary vector itself, by position in the block, for a table of width 1. The error is that of the
// sum over any set of states, whose indicator is such a reward. It is at most goal.relative, and as near to
// goal.absolute as the iteration gets.
[[nodiscard]] Solved<BoundedVector> stationary_by_iteration(const Block& block, const LaneVector& table,
                                                            const LinearOptions& options,
                                                            StateId& likely_state);

// Σ weight(s) p(s) / Σ p(s) over the block, for a p >= 0 whose entries have this relative error.
[[nodiscard]] std::vector<LaneEstimate> averages_under(const LaneVector& p, const Subchain& part,
                                                       std::span<const StateWeights> rewards,
                                                       double relative_error);

}  // namespace ratebound
