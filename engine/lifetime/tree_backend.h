// The backend for a fault tree.
#pragma once

#include "engine/lifetime/lifetime.h"

namespace ratebound {

// With options.split, measures that ask only about one element's failure, or about its course through time,
// are computed from independent parts (see decomposition.h). The others, and all without it, use the chain of
// the whole tree. Small probabilities keep their relative accuracy whatever the floor is. Returns null where
// the factory does.
[[nodiscard]] std::unique_ptr<Solver> make_tree_backend(const Problem& problem, SolverOptions options,
                                                        ChainFactory factory);

}  // namespace ratebound
