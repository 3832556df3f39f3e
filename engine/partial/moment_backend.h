// The backend that solves the equations of moment_equations.h, and builds no state.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// Null if the problem has no such equations. A sample that they cannot answer, since it is too stiff or has a
// rate that is no rate, goes to a backend from `otherwise`.
[[nodiscard]] std::unique_ptr<Solver> make_moment_backend(const Problem& problem,
                                                          const SolverOptions& options,
                                                          BackendFactory otherwise);

}  // namespace ratebound
