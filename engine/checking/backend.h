// What the backends share.
#pragma once

#include <functional>

#include "engine/checking/solver.h"

namespace ratebound {

// The textbook method is a reference, so it takes the model as it is.
[[nodiscard]] inline bool reduces(const SolverOptions& options) {
  return options.reduce && options.method != Method::kTextbook;
}

// If set, a factory returns null rather than build a chain of more states.
using OnlyIfWithin = std::optional<std::size_t>;

using BackendFactory = std::function<std::unique_ptr<Solver>(const Problem&)>;

// The problem with only those measures for which `chosen` is as `wanted`.
[[nodiscard]] inline Problem with_measures(Problem problem, const std::vector<bool>& chosen, bool wanted) {
  std::size_t m = 0;
  std::erase_if(problem.measures, [&](const Measure&) { return chosen[m++] != wanted; });
  return problem;
}

}  // namespace ratebound
