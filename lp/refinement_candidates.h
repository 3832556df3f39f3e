#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "lp/box_region.h"

namespace ratebound {

// The rows, ascending, with an interval that reaches between a face of an inner box and that of its outer
// box. Once there are none, the boxes and their complexities are those of the exact solutions.
[[nodiscard]] std::vector<std::size_t> refinement_candidates(const SolutionTable& solutions,
                                                             std::span<const BoxRegion> regions);

}  // namespace ratebound
