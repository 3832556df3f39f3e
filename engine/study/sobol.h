// Sobol indices: the share of a measure's variance that a parameter explains.
//
//   first  Var(E[f | x_j]) / Var(f)         What knowing x_j exactly would remove, on average.
//   total  E[Var(f | all but x_j)] / Var(f) What would remain if only x_j were unknown. It adds x_j's
//                                           interactions with the others.
//
// Pick-freeze estimates them from two independent draws a and b, and from a_j, which is a with its x_j taken
// from b. Then f(b) and f(a_j) share x_j alone, and f(a) and f(a_j) share all but x_j:
//
//   first Var(f) = E[f(b) (f(a_j) - f(a))]      total Var(f) = E[(f(a) - f(a_j))^2] / 2
//
// Saltelli et al., "Variance based sensitivity analysis of model output", 2010; Jansen, "Analysis of variance
// designs for model output", 1999.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/study/sensitivity.h"

namespace ratebound {

// `values` has, sample by sample, f(a), f(b) and each f(a_j). They must be finite, and f(a) and f(b) not all
// equal. The seed picks the bootstrap's resamples.
[[nodiscard]] MeasureSensitivity sobol_indices(std::span<const double> values, std::size_t parameters,
                                               std::uint64_t seed);

}  // namespace ratebound
