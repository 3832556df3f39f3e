// The likeliest cut sets, without listing the others: a best-first search, led by the likeliest set
// below each node.
#pragma once

#include <span>

#include "engine/faulttree/cut_sets.h"

namespace ratebound {

struct CutSetChoice {
  std::size_t most = 100;
  std::size_t order = ~std::size_t{0};  // The largest.
  double cutoff = 0;                    // The least probability.
};

using CutSet = std::vector<std::uint32_t>;  // Its variables, ascending.

// By the product of their variables' `chances`, the largest first.
[[nodiscard]] std::vector<CutSet> likeliest_sets(const CutSets& sets, std::span<const double> chances,
                                                 const CutSetChoice& choice, const Monitor& monitor);

}  // namespace ratebound
