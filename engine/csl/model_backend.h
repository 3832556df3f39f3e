// The backend for a model that is explored into one chain.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// Builds the parametric chain once. A sample that does not fit it, because a rate is 0 or a parameter decides
// the graph, gets a chain of its own.
[[nodiscard]] std::unique_ptr<Solver> make_model_backend(Problem problem, SolverOptions options,
                                                         OnlyIfWithin limit = {});

}  // namespace ratebound
