#include "lp/box_region.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>
#include <stdexcept>

#include "lp/critical_set.h"
#include "lp/directed_rounding.h"
#include "lp/face_solver.h"

namespace ratebound {
namespace {

// The order statistics of one end of one measure's intervals, as far as the regions need them.
class Extremes {
 public:
  Extremes(FaceSolver& solver, std::vector<double> values, std::span<const std::size_t> ranks)
      : samples_(values.size()), ranks_(ranks), largest_(solver.upper_faces(values, ranks)) {
    for (double& value : values) value = -value;
    negated_smallest_ = solver.upper_faces(values, ranks);
  }

  // Adding 0 turns -0 into 0, so that the two cannot tell the solvers apart.
  [[nodiscard]] double upper_face(std::size_t k) const {
    return k >= samples_ / 2 ? median() : largest(k) + 0.0;
  }
  [[nodiscard]] double lower_face(std::size_t k) const {
    return k >= samples_ / 2 ? median() : smallest(k) + 0.0;
  }

 private:
  [[nodiscard]] std::size_t slot(std::size_t k) const {
    return std::ranges::lower_bound(ranks_, k) - ranks_.begin();
  }
  [[nodiscard]] double largest(std::size_t k) const { return largest_[slot(k)]; }
  [[nodiscard]] double smallest(std::size_t k) const { return -negated_smallest_[slot(k)]; }

  [[nodiscard]] double median() const {
    const std::size_t middle = (samples_ - 1) / 2;
    const double centre = std::midpoint(smallest(middle), largest(middle));
    return std::isnan(centre) ? 0 : centre + 0.0;  // Between -inf and inf.
  }

  std::size_t samples_;
  std::span<const std::size_t> ranks_;
  std::vector<double> largest_;
  std::vector<double> negated_smallest_;
};

using IntervalEnd = std::span<const double> (SolutionTable::*)(std::size_t) const;

std::vector<double> column(const SolutionTable& solutions, IntervalEnd end, std::size_t measure) {
  std::vector<double> values(solutions.samples());
  for (std::size_t sample = 0; sample < values.size(); ++sample)
    values[sample] = (solutions.*end)(sample)[measure];
  return values;
}

void find_faces(const SolutionTable& solutions, LpSolver method, const Interruption& poll,
                std::vector<BoxRegion>& regions) {
  std::set<std::size_t> distinct;
  for (const BoxRegion& region : regions) {
    distinct.insert(std::min(samples_beyond_face(region.rho), (solutions.samples() - 1) / 2));
  }
  const std::vector<std::size_t> ranks(distinct.begin(), distinct.end());
  const bool exact = solutions.exact();
  FaceSolver solver(solutions.samples(), method);
  for (std::size_t measure = 0; measure < solutions.measures(); ++measure) {
    if (poll) poll();
    const Extremes lower_ends(solver, column(solutions, &SolutionTable::lower, measure), ranks);
    const Extremes upper_ends =
        exact ? lower_ends : Extremes(solver, column(solutions, &SolutionTable::upper, measure), ranks);
    for (BoxRegion& region : regions) {
      const std::size_t k = samples_beyond_face(region.rho);
      region.box.lower.push_back(lower_ends.lower_face(k));
      region.box.upper.push_back(upper_ends.upper_face(k));
      region.inner.lower.push_back(upper_ends.lower_face(k));
      region.inner.upper.push_back(lower_ends.upper_face(k));
    }
  }
}

// A computed value of at least `level` + this has a true one of at least `level`, and likewise below: the
// error at that distance is no larger, as the relative error is at most 1/4.
double clearance(const ErrorEnvelope& errors, double level) {
  return std::isinf(level) ? 0 : errors.at(2 * level);
}

// Takes one measure's faces from the table's order statistics to bounds on the ideal faces.
void round_faces(std::size_t r, const Resolution& resolution, std::span<const Grid> grids, BoxRegion& region,
                 BoxThresholds& thresholds) {
  const MeasureResolution measure =
      resolution.measures.empty() ? MeasureResolution() : resolution.measures[r];
  const GridCell lower = resolution.enclose(r, region.box.lower[r], region.inner.lower[r]);
  const GridCell upper = resolution.enclose(r, region.inner.upper[r], region.box.upper[r]);
  // A set that is critical without a grid is so with any.
  const auto cell_of = [&](double value) {
    return grids.size() == 1 ? grids[0].cell_of(value) : GridCell{value, value};
  };
  const auto surely_from = [&](double level) {
    return level <= measure.domain.first ? -HUGE_VAL : upwards::add(level, clearance(measure.errors, level));
  };
  const auto surely_up_to = [&](double level) {
    return level >= measure.domain.last ? HUGE_VAL : downwards::add(level, -clearance(measure.errors, level));
  };
  const GridCell low = cell_of(lower.last), high = cell_of(upper.first);
  thresholds.lower.push_back(
      {r, surely_from(low.first), std::max(region.inner.lower[r], surely_up_to(low.last))});
  thresholds.upper.push_back(
      {r, surely_up_to(high.last), std::min(region.inner.upper[r], surely_from(high.first))});

  GridCell outer{lower.first, upper.last};
  for (const Grid& grid : grids)
    outer = joined(outer, {grid.cell_of(lower.first).first, grid.cell_of(upper.last).last});
  region.box.lower[r] = std::max(outer.first, measure.domain.first);
  region.box.upper[r] = std::min(outer.last, measure.domain.last);
  region.inner.lower[r] = std::max(low.first, measure.domain.first);
  region.inner.upper[r] = std::min(high.last, measure.domain.last);
}

}  // namespace

bool Box::contains(std::span<const double> point) const {
  for (std::size_t measure = 0; measure < point.size(); ++measure) {
    if (!(lower[measure] <= point[measure] && point[measure] <= upper[measure])) return false;
  }
  return true;
}

std::vector<BoxRegion> box_regions(const SolutionTable& solutions, std::span<const double> rhos,
                                   LpSolver solver) {
  return box_regions(solutions, Resolution(), rhos, solver);
}

std::vector<BoxRegion> box_regions(const SolutionTable& solutions, const Resolution& resolution,
                                   std::span<const double> rhos, LpSolver solver, const Interruption& poll) {
  if (solutions.samples() == 0 || solutions.measures() == 0) {
    throw std::invalid_argument("a region needs at least one sample and one measure");
  }
  std::vector<BoxRegion> regions;
  for (const double rho : rhos) regions.push_back({.rho = rho});
  find_faces(solutions, solver, poll, regions);
  const std::vector<PossibleGrids> possible = possible_grids(solutions, resolution);
  const bool all_plain = std::ranges::all_of(possible, &PossibleGrids::surely_plain);
  for (BoxRegion& region : regions) {
    if (poll) poll();
    if (resolution.has_random_intervals) region.inner = region.box;
    BoxThresholds thresholds{.always_kept = all_plain ? std::nullopt : resolution.reference_row,
                             .by_outer_ends = resolution.has_random_intervals};
    for (std::size_t r = 0; r < possible.size(); ++r)
      round_faces(r, resolution, possible[r].grids, region, thresholds);
    const std::size_t k = samples_beyond_face(region.rho);
    region.collapsed = k >= solutions.samples() / 2;
    if (region.collapsed) {
      region.critical.resize(solutions.samples());
      std::iota(region.critical.begin(), region.critical.end(), 0);
    } else {
      region.critical = critical_set(solutions, thresholds, k);
      region.fewer_suffice = smaller_count(solutions, thresholds, k, region.critical);
    }
  }
  return regions;
}

std::size_t samples_beyond_face(double rho) {
  if (!(rho > 0 && std::isfinite(rho))) {
    throw std::invalid_argument(fmt::format("rho is {}, but must be positive and finite", rho));
  }
  constexpr double kBeyondAnyTable = 1e15;
  constexpr double kRounding = 2 * std::numeric_limits<double>::epsilon();  // 1 / (1.0 / 49) exceeds 49.
  return static_cast<std::size_t>(std::ceil(std::min(1 / rho, kBeyondAnyTable) * (1 - kRounding))) - 1;
}

std::vector<double> default_rhos(std::size_t samples) {
  constexpr int kCount = 10;
  const std::size_t last_k = samples / 5;
  std::vector<double> rhos;
  std::size_t k = 0;
  for (int step = 0; step < kCount && k <= last_k; ++step, ++k) {
    const double spread = std::pow(static_cast<double>(last_k + 1), step / (kCount - 1.0));
    k = std::max(k, static_cast<std::size_t>(std::llround(spread)) - 1);
    rhos.push_back(1 / (static_cast<double>(k) + 0.5));
  }
  return rhos;
}

}  // namespace ratebound
