#include "engine/schedule/series_bounds.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/system/infinity.h"
#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

// exp(q h) must stay far below the largest double, and exp(G) leave some digits.
constexpr double kMostTicks = 400, kMostGrowth = 12;
constexpr double kHarmlessGrowth = 4;  // Of a relative rounding error.

// Σ g_m z^(m+1) / (m + 1)
double growth_at(std::span<const double> g, double z) {
  double sum = 0;
  for (std::size_t m = g.size(); m-- > 0;) sum = (sum + g[m] / static_cast<double>(m + 1)) * z;
  return sum;
}

// The least K + 1, not yet whole, for which the rest of the series has at most this mass.
double terms_for(std::span<const double> g, double ticks, double rest) {
  constexpr double kFirstExcess = 0.1, kLargestExcess = 1e6;
  double best = kInfinity;
  for (double excess = kFirstExcess; excess < kLargestExcess; excess *= std::numbers::sqrt2) {
    const double terms = (ticks * excess + growth_at(g, 1 + excess) - std::log(rest)) / std::log1p(excess);
    if (!(terms < best)) break;
    best = terms;
  }
  return best;
}

}  // namespace

double usual_terms(double ticks) { return ticks + 8 * std::sqrt(ticks) + 12; }

// Of the absolute goal, truncation and the polynomials get a quarter each. Rounding gets half of either goal.
SeriesBounds::SeriesBounds(std::span<const ShapeOnInterval> shapes, double ticks,
                           const SeriesRounding& rounding, const TransientOptions& options) {
  std::vector<double> g(1);
  double excess = 0;
  std::size_t reward_terms = 0;  // An integral's series lags behind by these.
  for (const ShapeOnInterval& shape : shapes) {
    g.resize(std::max(g.size(), shape.flows.size()));
    g[0] += 2 * (shape.negative_flow + shape.error_flow);
    for (std::size_t m = 1; m < shape.flows.size(); ++m) g[m] += 2 * shape.flows[m];
    excess = std::max(excess, shape.excess);
    reward_terms = std::max(reward_terms, shape.has_reward ? shape.flows.size() : 0);
  }
  const double growth = growth_at(g, 1);
  meets_goal = ticks <= kMostTicks && growth <= kMostGrowth;
  if (!meets_goal) return;

  const Tolerance quarter = options.goal / 4;
  // The true chain's paths of more jumps have no more mass than the series leaves out.
  const double rest = std::max(quarter.absolute / 2, kSmallestTail);
  last = static_cast<std::size_t>(terms_for(g, ticks, rest)) + reward_terms;
  error.absolute = 2 * rest;

  const double paths = static_cast<double>(last) + 2 * ticks + 1;  // The diagonal rounds at both ends.
  for (const ShapeOnInterval& shape : shapes) {
    const double moved = 2 * shape.error_flow;
    is_relative.push_back(moved + shape.error_reward >
                              quarter.absolute / static_cast<double>(shapes.size()) &&
                          shape.relative_error * paths <= options.goal.relative + roundings(1e3) * paths);
    error += is_relative.back() ? ErrorBound{shape.relative_error * paths}
                                : ErrorBound{0, moved * (1 + 2 * moved)};
  }

  const double rho =
      (rounding.of_a_term + roundings(1)) * paths + rounding.of_a_reward + roundings(2 * kLibraryRoundings);
  const double surplus = rho * std::expm1(growth),
               factor = std::exp(growth + static_cast<double>(last) * std::log1p(excess));
  if (surplus > 2 * quarter.absolute && (factor <= kHarmlessGrowth || rho * factor <= 2 * quarter.relative)) {
    error.relative += rho * factor;
    return;
  }
  error += {rho, surplus};
  rounding_of_negative_parts = rho * std::exp(growth);
  meets_goal = surplus <= 2 * quarter.absolute + options.droppable / 2 || growth <= kHarmlessGrowth * g[0] ||
               growth <= roundings(1);
}

}  // namespace ratebound
