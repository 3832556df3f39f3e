#include "lp/resolution.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lp/directed_rounding.h"

// The constants here decide how small the complexity is, and never whether the guarantee holds.

namespace ratebound {
namespace {

// In stated accuracies. A value is off by one, the reference's by another, and to lie surely within a cell
// takes up to two more.
constexpr double kWidestRadius = 4;
// Likewise. A constant's extent may hold a zone, 8, and seem wider by 2 at each end, and by
// the regular cells.
constexpr double kNarrowExtent = 16;
// A reference's cell has a radius of at least so many of its errors. With one method, errors differed by a
// factor of 3 where a rate differed by 20, and to lie surely within takes 3 of them and the reference's own.
constexpr double kLeastMargin = 32;
// Where another batch took another method, its errors were 500 times as large.
constexpr double kAmpleMargin = 4096;
// The ample margin gets at most this share of epsilon, by default a hundredth of the 5e-8 in 0.99999995.
constexpr double kAmpleShare = 5e-4;

double accuracy_at(double value, const Resolution& resolution) {
  return resolution.epsilon * std::abs(value) + resolution.floor;
}

GridCell around(double centre, double radius) {
  if (std::isinf(centre)) return {centre, centre};
  return {downwards::add(centre, -radius), upwards::add(centre, radius)};
}

double radius_for(double value, double error, const Resolution& resolution) {
  if (error == 0) return 0;
  const GridCell regular = Grid(resolution.epsilon).cell_of(value);
  const double ample = std::min(kAmpleMargin * error, kAmpleShare * resolution.epsilon * std::abs(value));
  return std::min(std::max({kLeastMargin * error, ample, regular.last - regular.first}),
                  kWidestRadius * accuracy_at(value, resolution));
}

// Where the least and the largest value of a measure lie.
struct Ends {
  GridCell least{HUGE_VAL, HUGE_VAL};
  GridCell largest{-HUGE_VAL, -HUGE_VAL};
};

std::vector<Ends> ends_of(const SolutionTable& solutions) {
  std::vector<Ends> ends(solutions.measures());
  for (std::size_t i = 0; i < solutions.samples(); ++i) {
    const std::span<const double> lower = solutions.lower(i), upper = solutions.upper(i);
    for (std::size_t r = 0; r < ends.size(); ++r) {
      auto& [least, largest] = ends[r];
      least = {std::min(least.first, lower[r]), std::min(least.last, upper[r])};
      largest = {std::max(largest.first, lower[r]), std::max(largest.last, upper[r])};
    }
  }
  return ends;
}

class Extents {
 public:
  explicit Extents(const Resolution& resolution) : resolution_(resolution), rounding_(resolution.epsilon) {
    const Grid regular = rounding_;
    for (const double centre : {0., 1.}) {
      const GridCell zone = around(centre, kWidestRadius * accuracy_at(centre, resolution));
      rounding_.merge({regular.cell_of(zone.first).first, regular.cell_of(zone.last).last});
    }
    zones_ = {rounding_.cell_of(0), rounding_.cell_of(1)};
  }

  // An extent within a narrow one is narrow too.
  [[nodiscard]] bool is_narrow(double least, double largest) const {
    if (least > largest) return true;
    const double first = rounding_.cell_of(least).first, last = rounding_.cell_of(largest).last;
    return last - first <= kNarrowExtent * accuracy_at(std::clamp(0., first, last), resolution_);
  }
  [[nodiscard]] bool may_be_narrow(const Ends& ends) const {
    return is_narrow(ends.least.last, ends.largest.first);
  }
  [[nodiscard]] bool may_be_zoned(const Ends& ends) const {
    return std::ranges::any_of(
        zones_, [&](const GridCell& zone) { return zone.meets(ends.least) || zone.meets(ends.largest); });
  }
  [[nodiscard]] bool is_zoned(const Ends& ends) const {
    return std::ranges::any_of(zones_, [&](const GridCell& zone) {
      return joined(zone, ends.least) == zone || joined(zone, ends.largest) == zone;
    });
  }

  [[nodiscard]] Grid zoned_grid(const ReferenceCells& reference) const {
    Grid grid(resolution_.epsilon);
    for (const auto& [centre, radius] : {std::pair(0., reference.around_zero), {1., reference.around_one}})
      grid.merge(around(centre, std::min(radius, kWidestRadius * accuracy_at(centre, resolution_))));
    return grid;
  }

 private:
  const Resolution& resolution_;
  Grid rounding_;
  std::array<GridCell, 2> zones_;
};

}  // namespace

void ErrorEnvelope::cover(double value, double error, double epsilon) {
  if (error == 0 || std::isinf(value)) return;
  const double share = upwards::next(error / std::abs(value));
  const bool is_relative = share <= std::min(epsilon, 0.25);
  cover({is_relative ? share : 0, is_relative ? 0 : error, error});
}

void ErrorEnvelope::cover(const ErrorEnvelope& other) {
  relative = std::max(relative, other.relative);
  absolute = std::max(absolute, other.absolute);
  largest = std::max(largest, other.largest);
}

double ErrorEnvelope::at(double value) const {
  return std::min(largest, std::max(absolute, upwards::multiply(relative, std::abs(value))));
}

GridCell Resolution::enclose(std::size_t measure, double lower, double upper) const {
  if (measures.empty()) return {lower, upper};
  const auto& [on_grid, domain, errors] = measures[measure];
  return {std::clamp(around(lower, errors.at(lower)).first, domain.first, domain.last),
          std::clamp(around(upper, errors.at(upper)).last, domain.first, domain.last)};
}

Grid Resolution::regular_grid(std::size_t measure) const {
  return !measures.empty() && measures[measure].on_grid ? Grid(epsilon) : Grid();
}

Resolution Resolution::of_measure(std::size_t measure) const {
  Resolution one{.epsilon = epsilon,
                 .floor = floor,
                 .reference_row = reference_row,
                 .has_random_intervals = has_random_intervals};
  if (!measures.empty()) one.measures = {measures[measure]};
  if (!reference.empty()) one.reference = {reference[measure]};
  return one;
}

bool lies_in_domains(const SolutionTable& solutions, const Resolution& resolution) {
  const std::vector<Ends> ends = ends_of(solutions);
  for (std::size_t r = 0; r < resolution.measures.size(); ++r) {
    const auto& [on_grid, domain, errors] = resolution.measures[r];
    if (ends[r].least.first + errors.largest < domain.first ||
        ends[r].largest.last - errors.largest > domain.last)
      return false;
  }
  return true;
}

// By the stated accuracy, since the errors' envelope is narrower in a part than in the whole.
bool needs_reference(const SolutionTable& solutions, const Resolution& resolution) {
  if (resolution.measures.empty() || solutions.samples() == 0) return false;
  const Extents extents(resolution);
  const auto widened = [&](const GridCell& end) {
    return GridCell{around(end.first, accuracy_at(end.first, resolution)).first,
                    around(end.last, accuracy_at(end.last, resolution)).last};
  };
  const std::vector<Ends> computed = ends_of(solutions);
  for (std::size_t r = 0; r < computed.size(); ++r) {
    const Ends ends{widened(computed[r].least), widened(computed[r].largest)};
    if (resolution.measures[r].on_grid && (extents.may_be_narrow(ends) || extents.may_be_zoned(ends)))
      return true;
  }
  return false;
}

ReferenceCells reference_cells(std::span<const double> values, std::span<const double> errors,
                               const Resolution& resolution) {
  ErrorEnvelope envelope;
  GridCell common;
  for (std::size_t i = 0; i < values.size(); ++i) {
    envelope.cover(values[i], errors[i], resolution.epsilon);
    const GridCell own = around(values[i], errors[i]);
    common = {std::max(common.first, own.first), std::min(common.last, own.last)};
  }
  ReferenceCells cells{radius_for(0, envelope.at(0), resolution), radius_for(1, envelope.at(1), resolution)};
  if (common.first > common.last || !std::isfinite(common.last - common.first)) return cells;
  const double value = common.first + (common.last - common.first) / 2;
  cells.around_value = around(value, radius_for(value, envelope.largest, resolution));
  return cells;
}

std::vector<PossibleGrids> possible_grids(const SolutionTable& solutions, const Resolution& resolution) {
  std::vector<PossibleGrids> all(solutions.measures(), {{Grid()}});
  if (resolution.measures.empty()) return all;
  const Extents extents(resolution);
  const std::vector<Ends> computed = ends_of(solutions);
  for (std::size_t r = 0; r < all.size(); ++r) {
    if (!resolution.measures[r].on_grid) continue;
    const auto& [least, largest] = computed[r];
    const Ends ends{resolution.enclose(r, least.first, least.last),
                    resolution.enclose(r, largest.first, largest.last)};
    const bool may_be_narrow = extents.may_be_narrow(ends), may_be_zoned = extents.may_be_zoned(ends);
    all[r] = {{Grid(resolution.epsilon)}, !may_be_narrow && !may_be_zoned};
    if (resolution.reference.empty()) continue;
    std::vector<Grid>& grids = all[r].grids;
    const bool is_narrow = extents.is_narrow(ends.least.first, ends.largest.last);
    if (is_narrow || extents.is_zoned(ends)) grids.clear();
    Grid grid = extents.zoned_grid(resolution.reference[r]);
    if (may_be_zoned && !is_narrow) grids.push_back(grid);
    if (const auto& cell = resolution.reference[r].around_value) grid.merge(*cell);
    if (may_be_narrow) grids.push_back(grid);
  }
  return all;
}

}  // namespace ratebound
