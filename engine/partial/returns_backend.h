// Long-run measures and rewards to a goal of a model with unbounded variables, one sample at a time.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// For measures that follow_from_returns. Where returns.h has no answer, the model may still turn
// out to be finite.
[[nodiscard]] std::unique_ptr<Solver> make_returns_backend(const Problem& problem, SolverOptions options);

}  // namespace ratebound
