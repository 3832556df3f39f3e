#include "lp/directions.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace ratebound {
namespace {

constexpr std::size_t kMaxFacets = 10'000;

std::size_t checked(std::size_t facets, std::size_t usual, std::size_t fewest, const char* shape) {
  if (facets == 0) return usual;
  if (facets < fewest || facets > kMaxFacets) {
    throw std::invalid_argument(fmt::format("{} of these measures needs from {} to {} facets, not {}", shape,
                                            fewest, kMaxFacets, facets));
  }
  return facets;
}

// Rounded, so that axes are exact and opposite directions exactly opposite.
Direction at_angle(double turns) {
  const auto tidy = [](double value) { return std::round(value * 0x1p30) / 0x1p30 + 0.0; };
  return {tidy(std::cos(2 * std::numbers::pi * turns)), tidy(std::sin(2 * std::numbers::pi * turns))};
}

Direction axis(std::size_t measures, std::size_t along, double sign) {
  Direction direction(measures);
  direction[along] = sign;
  return direction;
}

// Point k of an additive recurrence in the unit cube, which spreads evenly in any dimension.
Direction spread_point(std::size_t measures, std::size_t k) {
  Direction point(measures);
  for (std::size_t r = 0; r < measures; ++r) {
    const double step =
        std::cbrt(2. + 4. * static_cast<double>(r)) * std::numbers::phi * static_cast<double>(r + 1);
    point[r] = std::fmod(0.5 + static_cast<double>(k) * step, 1.);
  }
  return point;
}

}  // namespace

std::vector<Direction> pareto_directions(std::span<const double> signs, std::size_t facets) {
  const std::size_t m = signs.size();
  facets = checked(facets, std::max<std::size_t>(9, 2 * m + 1), m, "a Pareto front");
  std::vector<Direction> directions;
  for (std::size_t j = 0; j < (m == 1 ? 1 : facets); ++j) {
    Direction direction = m == 2  ? at_angle(static_cast<double>(j) / static_cast<double>(facets - 1) / 4)
                          : j < m ? axis(m, j, 1)
                                  : spread_point(m, j - m);
    for (std::size_t r = 0; r < m; ++r) direction[r] = direction[r] * signs[r] + 0.0;
    directions.push_back(std::move(direction));
  }
  return directions;
}

std::vector<Direction> polytope_directions(std::size_t measures, std::size_t facets) {
  const std::size_t m = measures;
  facets = checked(facets, m == 2 ? 8 : 4 * m, m == 2 ? 3 : 2 * m, "a polytope");
  std::vector<Direction> directions;
  for (std::size_t j = 0; j < (m == 1 ? 2 : facets); ++j) {
    const double sign = j % 2 == 0 ? 1 : -1;
    const std::size_t pair = j / 2;
    if (m == 2) {
      directions.push_back(at_angle(static_cast<double>(j) / static_cast<double>(facets)));
    } else if (pair < 2 * m) {
      // After the axes come the differences of neighbours, which cut most from a curve's correlated points.
      Direction& direction = directions.emplace_back(axis(m, pair % m, sign));
      if (pair >= m) direction[(pair + 1) % m] = -sign;
    } else {
      for (double& entry : directions.emplace_back(spread_point(m, pair - 2 * m + 1)))
        entry = sign * (2 * entry - 1);
    }
  }
  return directions;
}

std::vector<double> measure_scales(const SolutionTable& scaling, std::size_t rows,
                                   const Resolution& resolution) {
  constexpr double kNegligible = 1e-9;  // Below the tolerances of GLPK.
  std::vector<double> scales;
  for (std::size_t r = 0; r < scaling.measures(); ++r) {
    double least = scaling.lower(0)[r], most = least;
    for (std::size_t i = 1; i < rows; ++i) {
      least = std::min(least, scaling.lower(i)[r]);
      most = std::max(most, scaling.lower(i)[r]);
    }
    const double error = resolution.measures.empty() ? 0 : resolution.measures[r].errors.at(most);
    const bool varies = most - least > std::max(1e-12 * std::abs(most), 2 * error);
    const double scale = varies ? most - least : std::max(std::abs(most), error / kNegligible);
    scales.push_back(std::isnormal(scale) ? scale : 1);
  }
  return scales;
}

}  // namespace ratebound
