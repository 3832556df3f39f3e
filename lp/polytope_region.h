// Regions {y : a_j · y <= b_j} for fixed directions a_j. With each measure in its own unit,
//   minimise w Σ b_j + ρ Σ |ξ_i|_1   subject to   a_j · s_i - |a_j| · ξ_i <= b_j,   ξ_i >= 0.
//
// w is the largest weight at which relaxing one sample never pays for ρ > 1: the reciprocal of the largest
// sum of |a_j[r]| over the directions, where two opposite ones count once. For the axes, w = 1 and the region
// is the box. Each weight is then lowered by its own 1e-5 or so. That makes the optimum unique, and the
// widest at a tie.
#pragma once

#include <span>
#include <vector>

#include "lp/directions.h"

namespace ratebound {

struct HalfSpace {
  Direction normal;  // In the measures' own units.
  double offset = 0;

  [[nodiscard]] double height_of(std::span<const double> point) const;
  [[nodiscard]] bool contains(std::span<const double> point) const { return height_of(point) <= offset; }
};

struct PolytopeRegion {
  std::vector<HalfSpace> faces;
  // Ascending: all samples outside, and those on the boundary that could not be dropped one by one.
  std::vector<std::size_t> critical;
  // ρ is so small that the LP would be unbounded. The faces are those of the least ρ for which it is not, and
  // every sample counts as critical.
  bool collapsed = false;
};

// One region for each rho, in the order given, from one GLPK program that keeps its basis throughout.
// `directions` apply to the measures divided by `scales`; neither may depend on these samples.
// Throws std::invalid_argument for intervals, infinite values or a zero direction; std::runtime_error if GLPK
// fails.
[[nodiscard]] std::vector<PolytopeRegion> polytope_regions(const SolutionTable& solutions,
                                                           std::span<const Direction> directions,
                                                           std::span<const double> scales,
                                                           std::span<const double> rhos);

}  // namespace ratebound
