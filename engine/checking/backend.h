// One way to turn samples into solution vectors: from a model's chain, a tree's parts, or a partial model. It
// only says which samples can share its lanes; engine/solver decides whether they do.
#pragma once

#include "engine/checking/solver.h"

namespace ratebound {

// Any thread may use it.
class Backend {
 public:
  virtual ~Backend() = default;

  // Whether solving several samples at once saves any work.
  [[nodiscard]] virtual bool has_lanes() const = 0;
  // As Solver::fits and Solver::solve_at_once, but its errors name no sample.
  [[nodiscard]] virtual bool fits(const Sample& sample) const = 0;
  [[nodiscard]] virtual BatchSolution solve(std::span<const Sample> batch) const = 0;
  [[nodiscard]] virtual std::size_t states() const = 0;
};

// The textbook method is a reference, so it takes the model as it is.
[[nodiscard]] inline bool reduces(const SolverOptions& options) {
  return options.reduce && options.method != Method::kTextbook;
}

// For a backend that hands some measures to one backend and the rest to another: the problem with the
// measures that are `chosen` or are not, and the two solutions as one.
[[nodiscard]] Problem with_measures(Problem problem, const std::vector<bool>& chosen, bool wanted);
[[nodiscard]] BatchSolution interleaved(const std::vector<bool>& chosen, const BatchSolution& of_chosen,
                                        const BatchSolution& of_others);

// If set, a factory returns null rather than build a chain of more states.
using OnlyIfWithin = std::optional<std::size_t>;

}  // namespace ratebound
