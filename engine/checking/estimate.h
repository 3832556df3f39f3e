#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace ratebound {

// What the bound on an error rests on. A result has the weakest evidence of all that went into it, which is
// their minimum; so has a threshold on it.
enum class Evidence : std::uint8_t {
  kEstimated,    // A heuristic.
  kStatistical,  // A confidence interval, which may miss with a stated probability.
  kProved,       // A theorem that covers rounding.
};

[[nodiscard]] constexpr Evidence proved_unless(bool is_estimated) {
  return is_estimated ? Evidence::kEstimated : Evidence::kProved;
}

[[nodiscard]] constexpr const char* name_of(Evidence evidence) {
  return std::array{"estimated", "statistical", "proved"}[static_cast<std::size_t>(evidence)];
}

// A computed value. For a Boolean it is 0 or 1, or else undecided.
struct Estimate {
  double value = 0;
  double error = 0;  // The true value lies within value ± error.
  Evidence evidence = Evidence::kEstimated;

  [[nodiscard]] bool is_proved() const { return evidence == Evidence::kProved; }
};

// A threshold that lies within the error, however small that was made.
inline constexpr Estimate kUndecided{0.5, 0.5, Evidence::kProved};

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
