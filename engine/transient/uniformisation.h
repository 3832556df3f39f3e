// The matrix P = I + Q/q of plain.h, for the fast solvers: as a table of its distinct entries, in lanes.
#pragma once

#include "engine/matrix/subchain.h"
#include "engine/system/monitor.h"

namespace ratebound {

struct TransientOptions {
  // `absolute` is the probability mass that truncation may lose; `relative` is for stopping early.
  Tolerance goal{1e-7, 1e-13};
  std::size_t max_steps = std::numeric_limits<std::size_t>::max();
  // The forward solver may lose this much more mass, where that saves much work. The caller bets that the
  // results are large enough for the relative goal to cover it.
  double droppable = 0;
  Monitor monitor;
};

// A little above the largest exit rate of the states in any lane, so that P is aperiodic.
[[nodiscard]] double uniformisation_rate(const RateLayout& layout, const LaneVector& table,
                                         std::span<const StateId> states);

// The table of P: rate / q, and in the rows of exit rates the probability of staying, 1 - exit / q.
// It has only the rows that a pattern and its diagonal name. Both are renumbered to suit.
[[nodiscard]] LaneVector step_table(const RateLayout& layout, const LaneVector& table, double rate,
                                    SparsePattern& pattern, std::span<std::uint32_t> diagonal_rows = {});

}  // namespace ratebound
