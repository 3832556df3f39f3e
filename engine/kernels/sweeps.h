// Single passes over a sparse pattern, for all lanes at once, on the best instruction set of this machine.
// Below, A is the matrix whose entry (i, column) is table[value]. All vectors have the table's width.
// Each sum of a product is within sum_error() of its length.
#pragma once

#include <cstdint>
#include <span>

#include "engine/kernels/parallel_parts.h"
#include "engine/matrix/lanes.h"
#include "engine/matrix/sparse_pattern.h"

namespace ratebound {

// out[i - rows.begin] = (A x)[i]. `out` must not overlap x.
void multiply_rows(const SparsePattern& pattern, const LaneVector& table, const LaneVector& x, Part rows,
                   double* out);

// y = A x, on several threads if the pattern is large. The result does not depend on their number.
void multiply(const SparsePattern& pattern, const LaneVector& table, const LaneVector& x, LaneVector& y);

// The sum of table[value] * x[column] over the entries.
[[nodiscard]] PerLane sparse_dot(std::span<const Entry> entries, const LaneVector& table,
                                 const LaneVector& x);

// The same, in two halves that two threads may take.
struct SparseDot {
  std::span<const Entry> entries;
  const LaneVector* table = nullptr;
  std::array<PerLane, 2> sums{};

  void take_halves(Part halves, const LaneVector& x);
  [[nodiscard]] PerLane value() const;
};

// y += weight * x
void add_scaled(double weight, const LaneVector& x, LaneVector& y);

// One sweep of successive over-relaxation on D x = b + A x, in place:
//   x[i] += omega * ((b[i] + (A x)[i]) / D[i] - x[i])
struct Relaxation {
  const SparsePattern& pattern;
  const LaneVector& table;
  std::span<const std::uint32_t> diagonal_rows;  // 1 / D[i] is reciprocals[diagonal_rows[i]].
  const LaneVector& reciprocals;
  const LaneVector& b;  // A single row stands for all.
  double omega = 1;
  bool descending = false;
};
// The sum and the largest of the steps |x'[i] - x[i]| / omega. A sweep adds to it.
struct Change {
  PerLane sum{}, largest{};
};
void relax(const Relaxation& system, Part rows, LaneVector& x, Change& change);

}  // namespace ratebound
