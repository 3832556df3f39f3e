// The backend for a problem whose measures need two different ones.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// The measures that are `chosen` go to a backend from the first factory, and the others to one
// from the second.
[[nodiscard]] std::unique_ptr<Solver> make_split_backend(const Problem& problem, std::vector<bool> chosen,
                                                         const BackendFactory& for_chosen,
                                                         const BackendFactory& for_others);

}  // namespace ratebound
