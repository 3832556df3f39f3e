#include "engine/transient/decay.h"

#include <algorithm>
#include <cmath>

#include "engine/system/infinity.h"

namespace ratebound {
double Decay::factor(double time) const { return std::exp((low + high) / 2 * time); }

double Decay::integral(double time) const {
  const double rate = (low + high) / 2;
  return rate == 0 ? time : std::expm1(rate * time) / rate;
}

// The exponent r t takes three roundings, and matters only until the factor underflows. The library's
// function is followed by a division, a product and a sum.
double Decay::error(double time) const {
  const double exponent = std::min(std::max(-low, high) * time, -std::log(kUnderflow));
  return (high - low) / 2 * time + roundings(3 * exponent + kLibraryRoundings + 3);
}

double Decay::lifetime(double share) const { return high < 0 ? std::log(share) / high : kInfinity; }

Decay decay_of(const LaneVector& x, const LaneVector& y, std::size_t lane, double rate, double negligible,
               const ErrorBound& step) {
  double least = kInfinity, most = -kInfinity;
  for (std::size_t i = 0; i < x.rows(); ++i) {
    if (std::max(x[i][lane], y[i][lane]) <= negligible) continue;
    if (x[i][lane] == 0) return {-rate, kInfinity};
    const double ratio = y[i][lane] / x[i][lane];
    least = std::min(least, ratio);
    most = std::max(most, ratio);
  }
  if (least > most) return {};
  // Beside the step: the quotient, and two differences and a product here. The step's two roundings of
  // time do not occur.
  const double slack = (step.relative + roundings(2)) * std::max(most, 1.);
  return {rate * (least - 1 - slack), rate * (most - 1 + slack)};
}

}  // namespace ratebound
