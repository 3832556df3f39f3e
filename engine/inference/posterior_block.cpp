#include "engine/inference/posterior_block.h"

#include <fmt/format.h>

#include <cmath>

#include "engine/sampling/laws.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr double kMostStrata = 500, kPriorLeftOut = 1e-12;
constexpr double kLargestLogarithm = 80;

}  // namespace

PosteriorBlock::PosteriorBlock(const std::vector<ObservedPart>& parts, std::span<const Unknown> unknowns,
                               const std::vector<double>& values, const SolverOptions& options) {
  strata_.push_back({values});
  for (const Unknown& unknown : unknowns) {
    const bool is_whole = unknown.prior && unknown.prior->is_whole();
    (is_whole ? whole : smooth).push_back(unknown);
    if (!is_whole) continue;
    const double least = unknown.prior->quantile(kPriorLeftOut),
                 count = unknown.prior->quantile(1 - kPriorLeftOut) - least + 1;
    if (count * static_cast<double>(strata_.size()) > kMostStrata)
      throw LimitError(fmt::format(
          "with '{}', the whole-number parameters have over {} choices of values; narrow their priors",
          unknown.parameter.name, kMostStrata));
    for (const Stratum& earlier : std::exchange(strata_, {})) {
      for (int i = 0; i < count; ++i) {
        strata_.push_back({earlier.values, earlier.log_prior + unknown.prior->log_weight(least + i)});
        strata_.back().values[unknown.position] = least + i;
      }
    }
  }
  for (Stratum& stratum : strata_) {
    std::vector<Expr> literals(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) literals[i] = literal(stratum.values[i]);
    for (const Unknown& unknown : smooth) literals[unknown.position] = nullptr;
    for (const auto& [problem, table] : parts)
      stratum.likelihoods.push_back(
          std::make_unique<Likelihood>(ObservedPart{substitute(problem, literals), table}, options));
  }
  double time = 0, units = 0;
  for (const auto& [problem, table] : parts) {
    for (const auto& unit : table->units)
      time += unit.back().time - (table->starts_at_first_row ? unit[0].time : 0);
    units += static_cast<double>(table->units.size());
  }
  if (time > 0) typical_time = time / units;
}

std::vector<double> PosteriorBlock::values_at(const BlockPoint& point) const {
  std::vector<double> values = strata_[point.stratum].values;
  const double* coordinate = point.coordinates.data();
  for (const auto& [position, parameter, prior] : smooth) {
    values[position] = prior ? prior->quantile(NormalLaw::below(*coordinate)) : std::exp(*coordinate);
    ++coordinate;
  }
  return values;
}

double PosteriorBlock::log_likelihood(std::size_t stratum, std::span<const double> values) const {
  double sum = 0;
  try {
    for (const std::unique_ptr<Likelihood>& each : likelihoods(stratum)) sum += each->hasty_log_of(values);
  } catch (const InputError&) {
    return -kInfinity;
  } catch (const LimitError&) {
    return NAN;
  }
  return sum;
}

double PosteriorBlock::log_density(const BlockPoint& point) const {
  double log_prior = strata_[point.stratum].log_prior;
  const double* coordinate = point.coordinates.data();
  for (const Unknown& unknown : smooth) {
    const double u = *coordinate++;
    if (!unknown.prior && u > kLargestLogarithm) return NAN;
    if (!(std::abs(u) <= (unknown.prior ? kLargestScore : 4 * kLargestLogarithm))) return -kInfinity;
    log_prior += unknown.prior ? -u * u / 2 : u / 2;
  }
  return log_prior + log_likelihood(point.stratum, values_at(point));
}

Landscape PosteriorBlock::landscape(std::size_t stratum) const {
  return [this, stratum](const Eigen::VectorXd& coordinates) {
    return std::fmax(log_density({stratum, coordinates}), -kInfinity);
  };
}

}  // namespace ratebound
