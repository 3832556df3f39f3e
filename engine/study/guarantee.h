// The second half of the main job: from solution vectors to regions and their bounds.
#pragma once

#include <cstddef>
#include <vector>

#include "bounds/containment_bound.h"
#include "lp/box_region.h"

namespace ratebound {

struct GuaranteeOptions {
  std::vector<double> rhos;                     // Costs of relaxation; empty for default_rhos().
  std::vector<double> betas{0.9, 0.99, 0.999};  // Confidence levels.
  BoundKind bound = BoundKind::kOneSided;
  LpSolver lp = LpSolver::kAuto;
};

// With confidence beta, a fresh sample's solution vector lies in the region with probability at least eta.
struct Bound {
  double beta = 0;
  double eta = 0;
};

struct Guarantee {
  BoxRegion region;
  std::vector<Bound> bounds;  // One for each beta, in the order given.
};

// Throws InputError unless each rho is positive and finite, and there are betas, all strictly inside (0, 1).
void validate(const GuaranteeOptions& options);

// Throws InputError for bad options, or unless 1 <= samples <= kMaxBoundSamples and complexity <= samples.
[[nodiscard]] std::vector<Bound> bounds_for(std::size_t samples, std::size_t complexity,
                                            const GuaranteeOptions& options);

// One guarantee for each rho, in the order given. Each holds by itself, not for all regions at once.
// Throws InputError for bad options or an empty table.
[[nodiscard]] std::vector<Guarantee> find_guarantees(const SolutionTable& solutions,
                                                     const GuaranteeOptions& options);

}  // namespace ratebound
