// The Taylor coefficients of a function of the time, from its expression and in interval arithmetic.
// Moore, "Interval Analysis", 1966, chapter 11.
#pragma once

#include <array>

#include "engine/model/range.h"

namespace ratebound {

inline constexpr std::size_t kTaylorTerms = 17;
using Taylor = std::array<Range, kTaylorTerms>;

// Encloses the first `terms` coefficients of f(t + step u) in u, for every t in `times`. The function must be
// *smooth*: made of numbers, the time, + - * /, powers, logarithms, sines and cosines. Where it or a
// derivative has no bound, the coefficient is the whole line.
[[nodiscard]] Taylor taylor(const Node& function, const Range& times, double step, std::size_t terms);

// Encloses its values. The excess shrinks as the square of the times' width.
[[nodiscard]] Range values_of(const Node& function, const Range& times);

[[nodiscard]] inline double middle_of(const Range& range) { return range.low / 2 + range.high / 2; }
[[nodiscard]] inline double magnitude_of(const Range& range) { return std::max(-range.low, range.high); }

}  // namespace ratebound
