// exp(Q t) of a small chain as a dense matrix, by scaling and squaring in Eigen. The cost grows as log(q t).
//
// Uniformisation gives exp(Q h) for a short h = t / 2^s, and s squarings give the rest. The leaks flow into
// one more state, so that every row sums to 1 and can be scaled back to 1 after each squaring. Without that,
// rounding would double with each squaring, and a stiff chain would lose all its digits.
#pragma once

#include <vector>

#include "engine/numerics/rate_table.h"

namespace ratebound {

struct Propagator {
  std::size_t size = 0;
  std::vector<double> matrix;     // Row-major: the probability of being in the column's state at time t.
  std::vector<double> integrals;  // size rows, with a column for each reward: what it earns in [0, t].
  ErrorBound error;               // `absolute` is lost mass.

  [[nodiscard]] double at(std::size_t from, std::size_t to) const { return matrix[from * size + to]; }
};

// For one lane. `rewards` is row-major like `integrals`; `tolerance` bounds the lost mass.
[[nodiscard]] Propagator propagator(const Subchain& part, const LaneVector& table, std::size_t lane,
                                    double time, std::span<const double> rewards, double tolerance);

}  // namespace ratebound
