// The backend for a problem with variants.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// Solves each variant with a backend from `factory`. Variants that share their problem share that backend,
// and so their chain. Without variants it is the factory's own.
[[nodiscard]] std::unique_ptr<Solver> make_variants_backend(const Problem& problem,
                                                            const BackendFactory& factory);

}  // namespace ratebound
