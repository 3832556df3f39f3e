// A critical set of the exact box, found from exact solutions or from intervals around them.
#pragma once

#include <cstddef>
#include <vector>

#include "lp/box_region.h"

namespace ratebound {

// The exact upper face is at least inner.upper = L, the (k+1)-th largest s^-. So the set keeps every sample
// with s^+ > L, and then enough others that k + 1 of its members have s^- >= L; likewise for lower faces.
// Those others are chosen greedily, by the number of faces that they help. This takes the place of the
// rectangle in Theorem 3 of Badings et al. (CAV 2022). Requires 2 (k + 1) <= n. Returns ascending samples.
[[nodiscard]] std::vector<std::size_t> critical_set(const SolutionTable& solutions, const Box& inner,
                                                    std::size_t k);

}  // namespace ratebound
