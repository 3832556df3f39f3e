// The closed form x(t) = exp(r t) x, for a vector that has settled: it keeps its shape, and only decays.
//
// If one step multiplies every entry of x >= 0 by a factor within 1 + [low, high] / q, then so does every
// later step, as P is non-negative. Hence  exp(low t) x <= x(t) <= exp(high t) x  for all t. These are the
// bounds of Collatz (1942) and Wielandt (1950) on the Perron root. Once the fast modes have died out, x is
// the quasi-stationary distribution (Darroch and Seneta, 1967), and the two rates meet.
#pragma once

#include "engine/matrix/lanes.h"

namespace ratebound {

struct Decay {
  double low = 0, high = 0;

  [[nodiscard]] double factor(double time) const;    // exp(r t), for the rate r midway
  [[nodiscard]] double integral(double time) const;  // of factor() from 0
  // The relative error of both, and of multiplying by them.
  [[nodiscard]] double error(double time) const;
  // When x has surely shrunk to this share of itself. May be infinite.
  [[nodiscard]] double lifetime(double share) const;
  // Whether only rounding keeps the two rates apart, so that more steps would not help. That is a step's
  // error on either side, as much for the iterates, and a guess of 100 roundings.
  [[nodiscard]] bool is_at_rounding(double rate, const ErrorBound& step) const {
    return high - low <= (4 * step.relative + roundings(100)) * rate;
  }
};

// For y = one step from x. Entries that are at most `negligible` in both x and y are left out of the ratios;
// ErrorBudget::negligible_entry accounts for them. The ratios are widened by the step's own error, so that
// they hold for the true chain.
[[nodiscard]] Decay decay_of(const LaneVector& x, const LaneVector& y, std::size_t lane, double rate,
                             double negligible, const ErrorBound& step);

}  // namespace ratebound
