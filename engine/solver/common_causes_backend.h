// The backend for a fault tree whose measures may need different readings of its common causes.
#pragma once

#include "engine/solver/variants_backend.h"

namespace ratebound {

// Solves each measure in the reading that it needs, whatever the others are. For any other problem it is the
// factory's own backend.
[[nodiscard]] std::unique_ptr<Backend> make_common_causes_backend(const Problem& problem,
                                                                  const BackendFactory& factory);

}  // namespace ratebound
