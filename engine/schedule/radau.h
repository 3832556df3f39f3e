// The numbers of collocation at Radau's points, for collocation.h. Hairer and Wanner, "Solving Ordinary
// Differential Equations II", 1996, section IV.5.
//
// A polynomial Z on [0, 1] with Z(0) = 0 is given by its values Z_j at the points, the last of which is 1.
#pragma once

#include <array>
#include <cstddef>

namespace ratebound {

inline constexpr std::size_t kStages = 7;
// Gauss's rule on so many nodes is exact for the square of Z times any polynomial of polynomial.h.
inline constexpr std::size_t kGaussNodes = 25;

struct RadauNode {
  long double place = 0;
  double weight = 0;                             // In Gauss's rule.
  std::array<double, kStages> value{}, slope{};  // Z and Z' there are these times the Z_j.
};

struct RadauTable {
  std::array<RadauNode, kStages> points;
  std::array<RadauNode, kGaussNodes> gauss;
  // A lower triangle that stands in for the points' slopes. Corrections by it remove the error of the
  // stiffest modes within kStages rounds (Weiser, "Faster SDC convergence on non-equidistant grids by
  // DIRK sweeps", 2015).
  std::array<std::array<double, kStages>, kStages> triangle{};
  double largest_value = 0, largest_slope = 0;  // The most that a node's absolute factors add up to.
};

[[nodiscard]] const RadauTable& radau_table();

}  // namespace ratebound
