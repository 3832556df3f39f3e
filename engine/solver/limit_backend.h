// The backend for the limits of a design: for each requirement, the value of a constant at which it changes.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// All measures must be kLimit nodes. The two sides of each comparison are solved as measures of their own,
// and their difference guides limit_search.h. The samples' searches share lanes. A notice says on which side
// each requirement holds.
[[nodiscard]] std::unique_ptr<Solver> make_limit_backend(const Problem& problem,
                                                         const SolverOptions& options);

}  // namespace ratebound
