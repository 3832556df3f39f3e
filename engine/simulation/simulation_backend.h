// The backend that follows paths in place of solving a chain.
//
// Each P or R operator gets an interval from the paths' values. A probability has Clopper and Pearson's, and
// a reward with known bounds Bernstein's. Both are theorems, as Budde et al. advise in "Sound statistical
// model checking for probabilities and expected rewards", 2025. Any other reward has Student's, which is an
// estimate. The operators share kSimulationMiss equally, so that all intervals of a sample hold together.
//
// In a forecast a sample has one path, and that path's values are the result.
#pragma once

#include "engine/checking/solver.h"

namespace ratebound {

// The distinct P and R operators of the problem, or of all its variants.
[[nodiscard]] std::size_t count_queries(const Problem& problem);

// `queries` share the chance to miss. Throws InputError for a measure that no finite path decides.
[[nodiscard]] std::unique_ptr<Solver> make_simulation_backend(const Problem& problem,
                                                              const SolverOptions& options,
                                                              std::size_t queries);

}  // namespace ratebound
