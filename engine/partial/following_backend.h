// Values at the full accuracy for a model that is infinite or huge, from the part that its mass visits.
// Munsky and Khammash, "The finite state projection algorithm for the solution of the chemical master
// equation", 2006.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// A model that turns out to be small, or whose measures no part can bound, is built whole. So it goes
// with each chain of a fault tree.
[[nodiscard]] std::unique_ptr<Backend> make_following_backend(const Problem& problem, SolverOptions options);

}  // namespace ratebound
