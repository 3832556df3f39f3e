#include "engine/study/guarantee.h"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "engine/model/errors.h"

namespace ratebound {

void validate(const GuaranteeOptions& options) {
  if (options.betas.empty()) throw InputError("at least one confidence level beta is needed");
  for (const double beta : options.betas) {
    if (!(beta > 0 && beta < 1)) {
      throw InputError(
          fmt::format("--beta: the confidence level {} must lie strictly between 0 and 1", beta));
    }
  }
  for (const double rho : options.rhos) {
    if (!(rho > 0 && std::isfinite(rho))) {
      throw InputError(fmt::format("--rho: the cost of relaxation {} must be positive and finite", rho));
    }
  }
}

std::vector<Bound> bounds_for(std::size_t samples, std::size_t complexity, const GuaranteeOptions& options) {
  validate(options);
  if (samples == 0 || samples > kMaxBoundSamples) {
    throw InputError(
        fmt::format("the number of samples is {}, but must be from 1 to {}", samples, kMaxBoundSamples));
  }
  if (complexity > samples) {
    throw InputError(
        fmt::format("the complexity {} cannot exceed the number of samples, {}", complexity, samples));
  }
  std::vector<Bound> bounds;
  bounds.reserve(options.betas.size());
  for (const double beta : options.betas) {
    bounds.push_back({beta, containment_bound(samples, complexity, beta, options.bound)});
  }
  return bounds;
}

std::vector<Guarantee> find_guarantees(const SolutionTable& solutions, const GuaranteeOptions& options) {
  validate(options);
  if (solutions.samples() == 0 || solutions.measures() == 0) {
    throw InputError("a region needs at least one sample and one measure");
  }
  const std::vector<double> rhos = options.rhos.empty() ? default_rhos(solutions.samples()) : options.rhos;
  std::vector<Guarantee> guarantees;
  for (BoxRegion& region : box_regions(solutions, rhos, options.lp)) {
    std::vector<Bound> bounds = bounds_for(solutions.samples(), region.complexity(), options);
    guarantees.push_back({std::move(region), std::move(bounds)});
  }
  return guarantees;
}

}  // namespace ratebound
