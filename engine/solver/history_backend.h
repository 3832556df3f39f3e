// Measures that start from what is known of one unit after its history.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

using RestartedFactory = std::function<std::unique_ptr<Solver>(const Problem&, const SolverOptions&)>;

// For a problem with a `history`. Each sample filters it, and gets a backend from the factory for the problem
// that starts there.
[[nodiscard]] std::unique_ptr<Solver> make_history_backend(const Problem& problem, SolverOptions options,
                                                           RestartedFactory factory);

}  // namespace ratebound
