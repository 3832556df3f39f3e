// The likelihood on a small chain without a schedule, with every probability to full relative accuracy.
//
// Uniformisation gives x(t) = exp(-qt) Σ x(0) P^k (qt)^k / k!, in which nothing cancels. Any state is reached
// within n - 1 steps or never, so n - 1 more terms than the Poisson weights need make the least entry as
// accurate as the largest (Xue and Ye, "Entrywise relative perturbation bounds for exponentials of
// essentially non-negative matrices", 2008). The iterates x(0) P^k serve all visits in a window of time, so
// that a row costs one polynomial. Squared matrices lead from one window to another.
#pragma once

#include "engine/likelihood/observed_chain.h"

namespace ratebound {

[[nodiscard]] bool suits_dense_pass(const ObservedChain& observed);

// The sample must fit. Throws LimitError for rates that are absurdly fast.
[[nodiscard]] PassedRows pass_densely(const ObservedChain& observed, std::span<const double> parameters);

}  // namespace ratebound
