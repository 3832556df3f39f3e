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
  const Number* leaks = nullptr;                                  // By row of `rates`.
  Number* entries = nullptr;                                      // Scratch, a row for each of plan.columns.
  Number *pivots = nullptr, *work = nullptr, *leaving = nullptr;  // Zeroed scratch, a row for each step.
  std::vector<Number*> sides;    // Right-hand sides by step, solved in place.
  Number* stationary = nullptr;  // If not null: zeros by step, replaced by the stationary vector.
};

void eliminate_in_lanes(const EliminationJob<double>& job);

}  // namespace ratebound
