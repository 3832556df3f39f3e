// The one place that decides which samples are solved side by side in SIMD lanes, and which alone.
#pragma once

#include <functional>

#include "engine/checking/solver.h"

namespace ratebound {

// Sees the samples' solutions in order, and may throw to refuse one.
using SolutionCheck = std::function<void(std::size_t position, const SolutionVector&)>;

// The samples that fit the solver's shared chain go into its lanes, if there are two or more. All others are
// solved alone, and so are all if the lanes fail: that finds the first sample at fault, and no sample is held
// back by another's rates.
//
// Lanes share their step sizes, so a result's last bits depend on its neighbours. `fillers` are samples
// that a longer job would have in this batch. They ride along in the lanes, and neither their results nor
// their faults count.
[[nodiscard]] BatchSolution solve_batch(const Solver& solver, std::span<const Sample> batch,
                                        std::span<const Sample> fillers = {},
                                        const SolutionCheck& check = {});

}  // namespace ratebound
