// The backend for intervals from partial models; see engine/checking/partial_solver.h.
#pragma once

#include "engine/checking/backend.h"
#include "engine/checking/partial_solver.h"

namespace ratebound {

// For measures that a part can bound.
[[nodiscard]] std::unique_ptr<Solver> make_partial_backend(const Problem& problem, SolverOptions options,
                                                           double gap, PartialRoute route);

}  // namespace ratebound
