// A polynomial that stands for a smooth function over an interval of time, with a proved error.
//
// Taylor's formula around the middle gives a long polynomial and a remainder. Its highest powers are then
// traded for Chebyshev polynomials, which change it least (Lanczos, "Applied Analysis", 1956, chapter 7).
#pragma once

#include <vector>

#include "engine/matrix/error_bound.h"
#include "engine/model/expression.h"

namespace ratebound {

struct Polynomial {
  std::vector<double> coefficients;  // Of the powers of τ, which goes from 0 to 1 over the interval.
  double error = 0;                  // The most by which the function differs.
  double least = 0;                  // At most the function and the polynomial anywhere.
  bool is_close = true;              // Whether that error meets the tolerance, rounding aside.

  [[nodiscard]] double majorant() const;       // Σ |c|, which bounds it.
  [[nodiscard]] double negative_part() const;  // Σ |c| - c
};

// The shortest within the tolerance at the function's least value. For a function that is infinite at time 0,
// the error may be a mean over the interval; `least` is then 0.
[[nodiscard]] Polynomial polynomial_for(const Node& function, double begin, double length,
                                        const Tolerance& tolerance);

}  // namespace ratebound
