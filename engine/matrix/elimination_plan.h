// The symbolic half of state elimination: an order, and the entries that it fills in. One plan
// serves all samples.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/matrix/subchain.h"

namespace ratebound {

// Step i eliminates the row order[i]. Once the earlier steps are substituted into it, that row has entries in
// the steps columns[first[i] .. middle[i]), all before i, and columns[middle[i] .. first[i+1]), all after i.
struct EliminationPlan {
  std::vector<std::uint32_t> order, step_of;  // Inverse permutations.
  std::vector<std::uint32_t> first{0}, middle;
  std::vector<std::uint32_t> columns;  // Ascending within a step.
  double operations = 0;               // Multiply-adds of one factorisation.
  double relative_error = 0;           // Of any result; see elimination.h.

  [[nodiscard]] std::size_t size() const { return order.size(); }
};

enum class Ordering {
  kAsGiven,
  kMinimumDegree,  // Eigen's approximate minimum degree, on the pattern made symmetric.
};

struct EliminationBudget {
  double operations = 0;
  double entries = 0;
};

// For when iteration has failed: some seconds, and 2 GB in lanes. Ordering more entries than
// this takes as long.
inline constexpr EliminationBudget kCostlyElimination{.operations = 3e9, .entries = 3e7};
inline constexpr std::size_t kMaxOrderedEntries = 8'000'000;

// Returns nothing as soon as the plan exceeds the budget. Takes about `operations` time.
[[nodiscard]] std::optional<EliminationPlan> plan_elimination(const Subchain& part, Ordering ordering,
                                                              const EliminationBudget& budget);

}  // namespace ratebound
