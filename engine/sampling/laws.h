// The standard forms of the families that can be truncated, and their truncation.
//
// A law gives the mass below() and above() a point, and the inverses of both. Each tail is computed directly,
// never as 1 - p, so a slice far out in either is as accurate as one in the middle.
#pragma once

#include <cmath>
#include <numbers>

#include "bounds/special_functions.h"

namespace ratebound {

struct NormalLaw {
  static double below(double z) { return special::erfc(-z / std::numbers::sqrt2) / 2; }
  static double above(double z) { return below(-z); }
  static double with_below(double p) { return -std::numbers::sqrt2 * special::erfc_inv(2 * p); }
  static double with_above(double q) { return -with_below(q); }
};

// With scale 1.
struct GammaLaw {
  double shape;

  [[nodiscard]] double below(double z) const { return std::isinf(z) ? 1 : special::gamma_p(shape, z); }
  [[nodiscard]] double above(double z) const { return std::isinf(z) ? 0 : special::gamma_q(shape, z); }
  [[nodiscard]] double with_below(double p) const { return special::gamma_p_inv(shape, p); }
  [[nodiscard]] double with_above(double q) const { return special::gamma_q_inv(shape, q); }
};

// On [0, 1], like the next.
struct BetaLaw {
  double alpha;
  double beta;

  [[nodiscard]] double below(double z) const { return special::ibeta(alpha, beta, z); }
  [[nodiscard]] double above(double z) const { return special::ibetac(alpha, beta, z); }
  [[nodiscard]] double with_below(double p) const { return special::ibeta_inv(alpha, beta, p); }
  [[nodiscard]] double with_above(double q) const { return special::ibetac_inv(alpha, beta, q); }
};

struct TriangularLaw {
  double peak;

  [[nodiscard]] double below(double z) const {
    if (z == peak) return peak;
    return z < peak ? z * z / peak : peak + (z - peak) * (2 - z - peak) / (1 - peak);
  }
  [[nodiscard]] double above(double z) const { return TriangularLaw{1 - peak}.below(1 - z); }
  [[nodiscard]] double with_below(double p) const {
    return p < peak ? std::sqrt(p * peak) : 1 - std::sqrt((1 - p) * (1 - peak));
  }
  [[nodiscard]] double with_above(double q) const { return 1 - TriangularLaw{1 - peak}.with_below(q); }
};

// The mass of a law between a and b, which lie in the closure of its support.
template <class Law>
[[nodiscard]] double mass_between(const Law& law, double a, double b) {
  const double beyond = law.above(a);
  return beyond < 0.5 ? beyond - law.above(b) : law.below(b) - law.below(a);
}

// The p-quantile of the law, given that it lies between a and b.
template <class Law>
[[nodiscard]] double quantile_between(const Law& law, double a, double b, double p) {
  const double kept = mass_between(law, a, b);
  const double below = law.below(a) + p * kept;
  return below <= 0.5 ? law.with_below(below) : law.with_above(law.above(b) + (1 - p) * kept);
}

}  // namespace ratebound
