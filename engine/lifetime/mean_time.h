// The mean time to failure, as the integral of the reliability. Its error is estimated, not proved.
//
// In the variable u = log t the integrand t R(t) is smooth and vanishes quickly at both ends, so the
// trapezoidal rule converges exponentially. A rough scan finds its peak. The range around that grows until
// both ends are negligible, and the step is halved until the rule agrees with that on every other point.
#pragma once

#include "engine/lifetime/lifetime.h"
#include "engine/lifetime/tree_values.h"

namespace ratebound {

// The chances of a first failure by these times, as LifetimeSolver::solve gives them.
using LifetimesAt =
    std::function<std::vector<std::vector<LifetimePoint>>(std::vector<double> times, const Accuracy&)>;

// One for each of the samples.
[[nodiscard]] std::vector<Estimate> mean_times_to_failure(const LifetimesAt& lifetimes_at,
                                                          const RateSpan& rates, double epsilon,
                                                          Summary& summary);

}  // namespace ratebound
