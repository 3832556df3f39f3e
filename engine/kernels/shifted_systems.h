// The passes that solving (D - A) x = b takes, for all lanes at once. D is diagonal, and A is as in sweeps.h.
#pragma once

#include <array>
#include <vector>

#include "engine/matrix/double_double.h"
#include "engine/matrix/precise_vector.h"
#include "engine/matrix/sparse_pattern.h"

namespace ratebound {

struct ShiftedMatrix {
  SparsePattern pattern;              // Columns ascend within a row, and none is on the diagonal.
  std::vector<std::uint32_t> middle;  // By row: its first entry beyond the diagonal.
  const LaneVector* table = nullptr;
  PreciseVector diagonal;
  LaneVector inverse_pivots;  // With A = L + U, the preconditioner is M = (P - L) P^-1 (P - U).
};

// With M split in two, a product with the preconditioned matrix reads each entry once. Eisenstat, "Efficient
// implementation of a class of preconditioned conjugate gradient methods", 1981.
enum class Halves : std::uint8_t {
  kLower,  // w = P z, for z = (P - L)^-1 v
  kUpper,  // z = (P - U)^-1 v
  kBoth,   // w = P (P - L)^-1 (D - A) (P - U)^-1 v
};

// For v times `scale`. The three have the rows of the matrix and do not overlap, and both z and w
// are overwritten.
void sweep_halves(const ShiftedMatrix& matrix, Halves halves, const PerLane& scale, const double* v,
                  double* z, double* w);

// y += factor x, and then the dot product of y and `next`, which may be y.
PerLane add_scaled_and_dot(const PerLane& factor, const double* x, double* y, const double* next,
                           std::size_t rows, std::size_t width);
inline PerLane add_scaled_and_dot(const PerLane& factor, const LaneVector& x, LaneVector& y,
                                  const LaneVector& next) {
  return add_scaled_and_dot(factor, x.begin(), y.begin(), next.begin(), y.rows(), y.width());
}

// The sum and the largest of some absolute values.
struct Norms {
  PerLane sum{}, largest{};
};
[[nodiscard]] Norms norms_of(const LaneVector& x);

// r -= (D - A) x. Returns the norms of each row's sum of absolute terms, to which its error is relative:
// double_double_error() of twice its length and two more.
Norms subtract_product(const ShiftedMatrix& matrix, const LaneVector& x, PreciseVector& r);

// y += factor (head + tail), within double_double_error(4) of the larger. The tail may be null.
void add_precisely(const DoubleDouble& factor, const LaneVector& head, const LaneVector* tail,
                   PreciseVector& y);

// The sum of table[value] * x[column], within double_double_error(4) of its absolute terms for each entry.
[[nodiscard]] std::array<DoubleDouble, kLanes> precise_dot(std::span<const Entry> entries,
                                                           const LaneVector& table, const PreciseVector& x);

}  // namespace ratebound
