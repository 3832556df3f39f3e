#include "lp/facet_enclosure.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <stdexcept>

#include "lp/directed_rounding.h"

namespace ratebound {
namespace {

// τ, as a share of the most mass that one sample can put on a facet. A large one divides the errors by more,
// but may move the optimum, which loosens the bound. The last is below the differences between the weights.
constexpr std::array kWeightChanges{0x1p-5, 0x1p-12, 0x1p-19, 0x1p-22};
// A bound this tight is not worth more solves. The measures' unit is their range over the scaling samples.
constexpr double kTightEnough = 1e-5;

// One side of one offset is within reach + coupling Δ.
struct SideBound {
  double reach = HUGE_VAL;
  double coupling = 0;
};

// U - D, and an interval for each r_j.
struct DualityGap {
  double gap = 0;
  std::vector<GridCell> residuals;
};

class OffsetEncloser {
 public:
  OffsetEncloser(FacetProgram& program, const std::vector<std::vector<double>>& lower_heights, double rho,
                 std::span<const double> offsets)
      : program_(program),
        lower_heights_(lower_heights),
        rho_(rho),
        offsets_(offsets),
        duals_(program.duals()) {
    penalty_ = feasible_penalty();
    own_gap_ = gap_of(duals_).gap;
  }

  // The lower and the upper side, with the largest τ for which the basis stays optimal. That takes no solve.
  [[nodiscard]] std::array<SideBound, 2> sides_from_basis(std::size_t facet) const {
    const LinearProgram::CostRange range = program_.weight_range(facet);
    const auto side = [&](double sign, double room) {
      const double change = -sign * std::min(room, program_.weights()[facet]);
      std::vector<double> duals = duals_;
      for (std::size_t row = 0; row < duals.size(); ++row) duals[row] += change * range.slopes[row];
      return bound_from(duals, facet, sign);
    };
    return {side(-1, range.rise), side(1, range.fall)};
  }

  // Where there is a tie, another basis of the same optimum may allow a larger τ. This leaves the basis.
  void tighten(SideBound& best, std::size_t facet, double sign) {
    for (const double share : kWeightChanges) {
      const double tau = share * std::min(rho_, program_.weights()[facet]);
      if (best.reach <= std::max(kTightEnough, 2 * own_gap_ / tau)) return;
      try {
        program_.solve_with_weight(facet, -sign * tau);
      } catch (const std::runtime_error&) {  // A larger weight can make the LP unbounded.
        continue;
      }
      const SideBound bound = bound_from(program_.duals(), facet, sign);
      if (bound.reach < best.reach) best = bound;
    }
  }

 private:
  // Of the upper side for sign = 1, and of the lower for -1.
  [[nodiscard]] SideBound bound_from(std::span<const double> duals, std::size_t facet, double sign) const {
    const auto [gap, residuals] = gap_of(duals);
    const double tau = sign > 0 ? residuals[facet].first : -residuals[facet].last;
    double others = 0;
    for (std::size_t j = 0; j < residuals.size(); ++j) {
      if (j != facet) others = upwards::add(others, std::max(-residuals[j].first, residuals[j].last));
    }
    if (!(tau > 2 * others && std::isfinite(gap))) return {};
    return {upwards::next(gap / tau), upwards::next(others / tau)};
  }

  // U. What GLPK's ξ lacks on a facet is added to a measure in which the direction is 1 in size.
  [[nodiscard]] double feasible_penalty() const {
    std::map<std::size_t, std::vector<double>> relaxations;
    for (std::size_t j = 0; j < offsets_.size(); ++j) {
      const Direction& direction = program_.directions()[j];
      const auto unit = std::ranges::find(direction, 1., [](double entry) { return std::abs(entry); });
      for (const std::size_t sample : program_.by_height(j)) {
        double lack = upwards::add(program_.heights()[j][sample], -offsets_[j]);
        if (lack <= 0) break;
        std::vector<double>& slacks = relaxations[sample];
        if (slacks.empty()) slacks = program_.relaxation(sample);
        for (std::size_t r = 0; r < slacks.size(); ++r)
          lack = upwards::add(lack, upwards::multiply(-std::abs(direction[r]), slacks[r]));
        double& slack = slacks[unit - direction.begin()];
        slack = upwards::add(slack, std::max(lack, 0.));
      }
    }
    double sum = 0;
    for (const auto& [sample, slacks] : relaxations) {
      for (const double slack : slacks) sum = upwards::add(sum, slack);
    }
    return upwards::multiply(rho_, sum);
  }

  // Scales a sample's masses down until they are feasible.
  void fit(SampleMasses& masses) const {
    std::vector<double> loads(program_.directions()[0].size());
    for (const auto& [facet, mass] : masses.on_facets) {
      const Direction& direction = program_.directions()[facet];
      for (std::size_t r = 0; r < loads.size(); ++r)
        loads[r] = upwards::add(loads[r], upwards::multiply(mass, std::abs(direction[r])));
    }
    const double load = std::ranges::max(loads);
    if (load <= rho_) return;
    const double factor = std::nextafter(rho_ / load, 0.);
    for (auto& [facet, mass] : masses.on_facets) mass = std::max(0., downwards::multiply(mass, factor));
  }

  [[nodiscard]] DualityGap gap_of(std::span<const double> duals) const {
    DualityGap result{penalty_};
    for (const double weight : program_.weights()) result.residuals.push_back({weight, weight});
    for (SampleMasses& masses : program_.masses(duals)) {
      fit(masses);
      for (const auto& [j, mass] : masses.on_facets) {
        const double depth = upwards::add(offsets_[j], -lower_heights_[j][masses.sample]);
        result.gap = upwards::add(result.gap, upwards::multiply(mass, depth));
        GridCell& residual = result.residuals[j];
        residual = {downwards::add(residual.first, -mass), upwards::add(residual.last, -mass)};
      }
    }
    if (result.gap < 0) result.gap = 0;
    return result;
  }

  FacetProgram& program_;
  const std::vector<std::vector<double>>& lower_heights_;
  double rho_;
  std::span<const double> offsets_;
  std::vector<double> duals_;
  double penalty_ = 0;
  double own_gap_ = 0;  // With the weights as they are. Errors and rounding make it.
};

}  // namespace

std::optional<std::vector<GridCell>> enclose_offsets(FacetProgram& program,
                                                     const std::vector<std::vector<double>>& lower_heights,
                                                     double rho, std::span<const double> offsets) {
  OffsetEncloser encloser(program, lower_heights, rho, offsets);
  std::vector<std::array<SideBound, 2>> sides;
  sides.reserve(offsets.size());
  for (std::size_t j = 0; j < offsets.size(); ++j) sides.push_back(encloser.sides_from_basis(j));
  double furthest = 0;  // Δ.
  for (std::size_t j = 0; j < offsets.size(); ++j) {
    auto& [lower, upper] = sides[j];
    encloser.tighten(lower, j, -1);
    encloser.tighten(upper, j, 1);
    furthest = std::max({furthest, 2 * lower.reach, 2 * upper.reach});
    if (!std::isfinite(furthest)) return std::nullopt;
  }
  const auto distance = [&](const SideBound& side) {
    return upwards::add(side.reach, upwards::multiply(side.coupling, furthest));
  };
  std::vector<GridCell> intervals;
  intervals.reserve(offsets.size());
  for (std::size_t j = 0; j < offsets.size(); ++j) {
    intervals.push_back({downwards::add(offsets[j], -distance(sides[j][0])),
                         upwards::add(offsets[j], distance(sides[j][1]))});
  }
  return intervals;
}

}  // namespace ratebound
