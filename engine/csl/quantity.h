// A result on its way through a formula: an interval that holds the true value, and what limits it.
#pragma once

#include "engine/checking/estimate.h"
#include "engine/matrix/double_double.h"
#include "engine/matrix/lane_estimate.h"
#include "engine/model/range.h"

namespace ratebound {

// What the solvers' results that went into a quantity have in common.
struct Origin {
  // The largest share of such a result that truncation leaves in doubt. Infinite for a result of 0.
  float truncated_share = 0;
  Evidence evidence = Evidence::kProved;
  bool is_exact = true;           // None has an error: all come from the graph, or from counting.
  bool has_likely_event = false;  // One is a probability above 1/2, whose complement would have more digits.

  Origin& operator+=(const Origin& other);
};

// A Boolean is 0, 1, or the interval between them if it is undecided.
struct Quantity {
  DoubleDouble centre;  // The best guess. NaN if there is none.
  DoubleDouble low, high;
  Origin origin;

  [[nodiscard]] bool is_point() const { return low == high; }
};

[[nodiscard]] inline Quantity exactly(double value) { return {{value}, {value}, {value}}; }
[[nodiscard]] Quantity unknown_quantity(Type type, const Origin& origin);

// From what a solver returns. An infinite value is exact.
[[nodiscard]] Quantity quantity_of(const Estimate& estimate, double truncation = 0);
[[nodiscard]] Quantity quantity_of(double value, const ErrorBound& error);
[[nodiscard]] Quantity quantity_of(const LaneEstimate& estimate, std::size_t lane);

// Cut to [0, 1].
[[nodiscard]] Quantity as_probability(const Quantity& quantity);
// A probability, from its own value and from that of the opposite event. The smaller has the digits.
[[nodiscard]] Quantity from_both_sides(const Quantity& probability, const Quantity& complement);
// Covers both.
[[nodiscard]] Quantity hull(const Quantity& a, const Quantity& b);

// Both round outwards.
[[nodiscard]] Estimate estimate_of(const Quantity& quantity);
[[nodiscard]] Range range_of(const Quantity& quantity);

}  // namespace ratebound
