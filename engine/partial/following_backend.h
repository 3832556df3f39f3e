// Values at the full accuracy for a model that is infinite or huge, from the part that its mass visits.
// Munsky and Khammash, "The finite state projection algorithm for the solution of the chemical master
// equation", 2006.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// For measures that a part can bound. If no part does, it falls back on the whole chain.
[[nodiscard]] std::unique_ptr<Solver> make_following_backend(const Problem& problem, SolverOptions options);

// Whether the model has over `limit` states. Rewards are left out, since one such as pow(2, n) overflows in
// states that the mass never sees.
[[nodiscard]] bool is_large_without_rewards(Problem problem, const SolverOptions& options, std::size_t limit);

}  // namespace ratebound
