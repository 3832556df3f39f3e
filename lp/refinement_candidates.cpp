#include "lp/refinement_candidates.h"

#include <algorithm>

namespace ratebound {

std::vector<std::size_t> refinement_candidates(const SolutionTable& solutions,
                                               std::span<const BoxRegion> regions) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < solutions.samples(); ++row) {
    const std::span<const double> lower = solutions.lower(row), upper = solutions.upper(row);
    const auto matters_to = [&](const BoxRegion& region) {
      for (std::size_t r = 0; r < lower.size(); ++r) {
        const auto meets = [&](double a, double b) {
          return lower[r] <= std::max(a, b) && std::min(a, b) <= upper[r];
        };
        if (lower[r] < upper[r] && (meets(region.inner.upper[r], region.box.upper[r]) ||
                                    meets(region.inner.lower[r], region.box.lower[r]))) {
          return true;
        }
      }
      return false;
    };
    if (std::ranges::any_of(regions, matters_to)) rows.push_back(row);
  }
  return rows;
}

}  // namespace ratebound
