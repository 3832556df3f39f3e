#include "engine/partial/returns_backend.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <mutex>

#include "engine/csl/effort.h"
#include "engine/csl/model_backend.h"
#include "engine/csl/quantity_arithmetic.h"
#include "engine/partial/narrowing.h"
#include "engine/partial/returns.h"

namespace ratebound {
namespace {

// Arithmetic on results may need more digits of its operands.
constexpr int kMostAttempts = 3;
constexpr double kGainOfAnAttempt = 1e-3;

class ReturnsBackend final : public Solver {
 public:
  ReturnsBackend(Problem problem, SolverOptions options)
      : problem_(std::move(problem)), options_(std::move(options)) {}

  [[nodiscard]] bool uses_lanes() const override { return false; }
  [[nodiscard]] bool fits(const Sample& /*sample*/) const override { return false; }
  [[nodiscard]] std::size_t states() const override { return states_; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    const Problem own = instantiate(problem_, batch[0].values);
    BatchSolution solved{{SolutionVector()}};
    for (const Measure& measure : own.measures) {
      const Returns found = solve(own, measure, solved.summary);
      if (!found.value) return solve_whole(own, batch, measure, found);
      solved.solutions[0].push_back(accepted_estimate(measure, *found.value, options_.accuracy));
    }
    return solved;
  }

 private:
  [[nodiscard]] Returns solve(const Problem& own, const Measure& measure, Summary& summary) const {
    SolverOptions options = options_;
    for (int attempt = 1;; ++attempt) {
      Returns found;
      const Quantity value = evaluate_on_results(*measure.formula, {}, [&](const Node& query) {
        if (found.why_not.empty()) found = solve_by_returns(own, query_of(query), options, summary);
        note_states(found.states);
        return found.value.value_or(unknown_quantity(Type::kReal, {}));
      });
      if (!found.why_not.empty()) return found;
      if (attempt == kMostAttempts || excess_of(value, measure.formula->type, options_.accuracy) == 0)
        return {value};
      Accuracy& accuracy = options.accuracy;
      accuracy = {kGainOfAnAttempt * accuracy.epsilon,
                  accuracy.floor * std::min(accuracy.floor, kGainOfAnAttempt)};
    }
  }

  // The samples share the whole chain, unless they decide its graph.
  [[nodiscard]] BatchSolution solve_whole(const Problem& own, std::span<const Sample> batch,
                                          const Measure& measure, const Returns& failed) const {
    const std::size_t limit = failed.is_finite ? options_.max_states : kPerhapsFinite;
    std::shared_ptr<const Solver> whole;
    if (structural_parameter(problem_)) {
      whole = make_model_backend(own, options_, limit);
    } else {
      const std::lock_guard lock(mutex_);
      if (!whole_ && limit > explored_) whole_ = make_model_backend(problem_, options_, explored_ = limit);
      whole = whole_;
    }
    if (whole) {
      note_states(whole->states());
      return whole->solve_at_once(batch);
    }
    throw LimitError(fmt::format(
        "'{}' has no proved value: the model has over {} states, and {}. Give its variables ranges; if it is "
        "finite, {} builds all of it",
        measure.label, std::min(limit, options_.max_states), failed.why_not, mention(Option::kNoReduce)));
  }

  void note_states(std::size_t states) const {
    for (std::size_t seen = states_; seen < states && !states_.compare_exchange_weak(seen, states);) {
    }
  }

  Problem problem_;
  SolverOptions options_;
  mutable std::atomic<std::size_t> states_ = 0;
  mutable std::mutex mutex_;
  mutable std::size_t explored_ = 0;
  mutable std::shared_ptr<const Solver> whole_;
};

}  // namespace

std::unique_ptr<Solver> make_returns_backend(const Problem& problem, SolverOptions options) {
  return std::make_unique<ReturnsBackend>(problem, std::move(options));
}

}  // namespace ratebound
