#include "lp/polytope_region.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "lp/facet_program.h"

namespace ratebound {
namespace {

constexpr double kNoise =
    1e-10;  // Of GLPK's arithmetic, relative to the spread of the samples across a facet.

class PolytopeFinder {
 public:
  PolytopeFinder(const SolutionTable& solutions, std::span<const Direction> directions,
                 std::span<const double> scales)
      : solutions_(solutions) {
    std::vector<Direction> normalised;
    for (Direction direction : directions) {
      const double size =
          std::abs(std::ranges::max(direction, {}, [](double entry) { return std::abs(entry); }));
      if (direction.size() != solutions.measures() || !std::isnormal(size)) {
        throw std::invalid_argument("a direction needs a finite entry for each measure, and not all 0");
      }
      HalfSpace& face = faces_.emplace_back();
      for (std::size_t r = 0; r < direction.size(); ++r)
        face.normal.push_back((direction[r] /= size) / scales[r]);
      normalised.push_back(std::move(direction));
      add_heights(face);
    }
    program_.emplace(std::move(normalised), heights_);
  }

  PolytopeRegion region(double rho) {
    const double least_rho = program_->load() / static_cast<double>(solutions_.samples());
    PolytopeRegion region{.faces = faces_, .collapsed = rho < least_rho * (1 - 1e-12)};
    // Above 1 the optimum no longer depends on ρ, and a huge cost would only upset GLPK.
    const std::vector<double> offsets = program_->solve(std::max(std::min(rho, 2.), least_rho));
    for (std::size_t j = 0; j < offsets.size(); ++j)
      region.faces[j].offset = offset_through_samples(j, offsets[j], rho > 1);
    if (region.collapsed) {
      region.critical.resize(solutions_.samples());
      std::iota(region.critical.begin(), region.critical.end(), std::size_t{0});
    } else {
      region.critical = critical_samples(region.faces, offsets);
    }
    return region;
  }

 private:
  void add_heights(const HalfSpace& face) {
    std::vector<double>& heights = heights_.emplace_back();
    for (std::size_t i = 0; i < solutions_.samples(); ++i)
      heights.push_back(face.height_of(solutions_.lower(i)));
    if (!std::ranges::all_of(heights, [](double height) { return std::isfinite(height); })) {
      throw std::invalid_argument(
          "a Pareto front or polytope needs finite values; a box can hold infinite ones");
    }
    std::vector<double> sorted = heights;
    std::ranges::sort(sorted);
    shifts_.push_back(sorted[sorted.size() / 2]);
    tolerances_.push_back(kNoise * std::min(1., sorted.back() - sorted.front()));
    for (double& height : heights) height -= shifts_.back();
  }

  // A facet that passes through samples but for GLPK's noise takes their exact height, so that they lie
  // inside.
  [[nodiscard]] double offset_through_samples(std::size_t facet, double offset, bool holds_all) const {
    std::optional<double> highest;
    for (std::size_t i = 0; i < solutions_.samples(); ++i) {
      if (!holds_all &&
          std::abs(heights_[facet][i] - offset) > tolerances_[facet] + kNoise * std::abs(offset) &&
          tolerances_[facet] > 0)
        continue;
      const double height = faces_[facet].height_of(solutions_.lower(i));
      highest = std::max(highest.value_or(height), height);
    }
    return highest.value_or(offset + shifts_[facet]);
  }

  [[nodiscard]] bool are_same(std::span<const double> a, std::span<const double> b) const {
    for (std::size_t j = 0; j < a.size(); ++j) {
      if (std::abs(a[j] - b[j]) > tolerances_[j] + kNoise * std::abs(a[j]) + 1e-300) return false;
    }
    return true;
  }

  // Samples that bear no weight go at once, since the optimum stays optimal without them. The others on the
  // boundary are then dropped one at a time, and put back if the region changes.
  std::vector<std::size_t> critical_samples(std::span<const HalfSpace> faces,
                                            std::span<const double> offsets) {
    std::vector<std::size_t> critical, boundary, idle;
    for (std::size_t i = 0; i < solutions_.samples(); ++i) {
      const bool inside = std::ranges::all_of(
          faces, [&](const HalfSpace& face) { return face.contains(solutions_.lower(i)); });
      (!inside ? critical : program_->bears_weight(i) ? boundary : idle).push_back(i);
    }
    for (const std::size_t sample : critical) program_->add_tight_rows(sample);
    for (const std::size_t sample : boundary) program_->add_tight_rows(sample);
    for (const std::size_t sample : idle) program_->set_left_out(sample, true);
    if (!are_same(offsets, program_->solve_again())) {
      // The samples differ by less than GLPK resolves. Then all count that might be on the boundary.
      std::erase_if(idle, [&](std::size_t sample) { return !is_near_boundary(sample, offsets); });
      for (const auto* doubtful : {&boundary, &idle})
        critical.insert(critical.end(), doubtful->begin(), doubtful->end());
      boundary.clear();
    }
    for (const std::size_t sample : boundary) {
      program_->set_left_out(sample, true);
      if (are_same(offsets, program_->solve_again())) continue;
      program_->set_left_out(sample, false);
      critical.push_back(sample);
    }
    for (std::size_t i = 0; i < solutions_.samples(); ++i) program_->set_left_out(i, false);
    std::ranges::sort(critical);
    return critical;
  }

  [[nodiscard]] bool is_near_boundary(std::size_t sample, std::span<const double> offsets) const {
    for (std::size_t j = 0; j < offsets.size(); ++j) {
      if (heights_[j][sample] > offsets[j] - 1e-6) return true;
    }
    return false;
  }

  const SolutionTable& solutions_;
  std::vector<HalfSpace> faces_;
  std::vector<std::vector<double>> heights_;
  std::vector<double> shifts_, tolerances_;
  std::optional<FacetProgram> program_;
};

}  // namespace

double HalfSpace::height_of(std::span<const double> point) const {
  return std::inner_product(normal.begin(), normal.end(), point.begin(), 0.);
}

std::vector<PolytopeRegion> polytope_regions(const SolutionTable& solutions,
                                             std::span<const Direction> directions,
                                             std::span<const double> scales, std::span<const double> rhos) {
  if (solutions.samples() == 0 || solutions.measures() == 0 || directions.empty()) {
    throw std::invalid_argument("a region needs at least one sample, one measure and one direction");
  }
  if (!solutions.exact()) throw std::invalid_argument("intervals go with --shape box only");
  // From the widest region inwards, each solve adds only a few constraints to the last.
  std::vector<std::size_t> order(rhos.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t i) { return rhos[i]; });
  PolytopeFinder finder(solutions, directions, scales);
  std::vector<PolytopeRegion> regions(rhos.size());
  for (const std::size_t i : order) regions[i] = finder.region(rhos[i]);
  return regions;
}

}  // namespace ratebound
