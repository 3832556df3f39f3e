#pragma once

#include <vector>

#include "engine/matrix/elimination_plan.h"

namespace ratebound {

// The arrays of one elimination. Each has `width` numbers a row, and none overlap.
template <class Number>
struct EliminationJob {
  const EliminationPlan& plan;
  const SparsePattern& rates;
  std::size_t width = 1;
  const Number* table = nullptr;
  // By row of `rates`. If it is null, `entries` and `pivots` are those that an earlier job has left.
  const Number* leaks = nullptr;
  Number* entries = nullptr;                                      // Scratch, a row for each of plan.columns.
  Number *pivots = nullptr, *work = nullptr, *leaving = nullptr;  // Zeroed scratch, a row for each step.
  std::vector<Number*> sides;       // Right-hand sides by step, solved in place.
  Number* stationary = nullptr;     // If not null: zeros by step, replaced by the stationary vector.
  std::vector<Number*> left_sides;  // Like `sides`, for the transposed system.
};

void eliminate_in_lanes(const EliminationJob<double>& job);

}  // namespace ratebound
