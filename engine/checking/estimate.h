#pragma once

#include <cmath>

namespace ratebound {

// A computed value. For a Boolean it is 0 or 1, or else undecided.
struct Estimate {
  double value = 0;
  double error = 0;     // The true value lies within value ± error.
  bool proved = false;  // The error rests on a theorem that covers rounding, not on a heuristic.
};

// A threshold that lies within the error, however small that was made.
inline constexpr Estimate kUndecided{0.5, 0.5, true};

// A floor that leaves every value its relative accuracy, down to where underflow sets in.
inline constexpr double kLeastFloor = 1e-270;

// Each value must come within epsilon * |value| + floor.
struct Accuracy {
  double epsilon = 1e-6;
  double floor = 1e-12;

  [[nodiscard]] double allowed(double value) const { return epsilon * std::abs(value) + floor; }
  [[nodiscard]] bool met_by(const Estimate& estimate) const {
    return estimate.error <= allowed(estimate.value) && !std::isnan(estimate.value);
  }
};

}  // namespace ratebound
