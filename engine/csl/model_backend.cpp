#include "engine/csl/model_backend.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>

#include "engine/csl/chain_checker.h"
#include "engine/csl/problem_chain.h"
#include "engine/model/alike_modules.h"

namespace ratebound {
namespace {

void warn_of_deadlocks(const Chain& chain, const Notify& receiver) {
  for (StateId state = 0; state < chain.size(); ++state) {
    if (!chain.is_deadlock(state)) continue;
    return notify(receiver, "the model has deadlock states; for X, each is its own successor");
  }
}

class ModelBackend final : public Solver {
 public:
  ModelBackend(Problem problem, SolverOptions options, std::optional<Chain> shared)
      : problem_(std::move(problem)), options_(std::move(options)) {
    if (!shared) return;
    note_chain(*shared, reductions_);
    const std::size_t explored = shared->size();
    if (std::optional<Chain> smaller =
            reduces(options_) ? lumped_for(*shared, problem_, options_.monitor) : std::nullopt) {
      shared = std::move(smaller);
      reductions_.add({Algorithm::kLumping, Stop::kDone, explored - shared->size(), shared->size()});
    }
    shared_ = std::make_unique<ChainChecker>(std::move(*shared), problem_.measures, options_,
                                             problem_.model.schedule);
  }

  [[nodiscard]] bool uses_lanes() const override { return shared_ && shared_->uses_lanes(); }
  [[nodiscard]] bool fits(const Sample& sample) const override { return shared_ && shared_->fits(sample); }
  [[nodiscard]] std::size_t states() const override { return states_; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    if (batch.size() > 1 || fits(batch[0])) return with(reductions_, shared_->solve(batch));
    const Problem own = instantiate(problem_, batch[0].values);
    Chain chain = explore_for_measures(own, options_).value();
    Summary reductions;
    note_chain(chain, reductions);
    if (shared_)
      notify(options_.notify, "a rate is 0 in some samples, so a chain is built for each of those");
    return with(reductions,
                ChainChecker(std::move(chain), own.measures, options_, own.model.schedule).solve(batch));
  }

 private:
  static BatchSolution with(const Summary& reductions, BatchSolution solved) {
    solved.summary.add(reductions);
    return solved;
  }

  void note_chain(const Chain& chain, Summary& reductions) const {
    if (chain.ordered_modules > 0)
      reductions.add({Algorithm::kSymmetry, Stop::kDone, chain.ordered_modules, chain.size()});
    // Only X can tell a deadlock from a state that loops.
    if (mentions(problem_.measures, Op::kNext) || mentions(problem_.measures, Op::kPathNext))
      warn_of_deadlocks(chain, options_.notify);
    for (std::size_t seen = states_;
         seen < chain.size() && !states_.compare_exchange_weak(seen, chain.size());) {
    }
  }

  Problem problem_;
  SolverOptions options_;
  mutable std::atomic<std::size_t> states_ = 0;
  std::unique_ptr<ChainChecker> shared_;
  Summary reductions_;  // Of that chain.
};

}  // namespace

std::unique_ptr<Solver> make_model_backend(Problem problem, SolverOptions options, OnlyIfWithin limit) {
  std::optional<Chain> shared;
  if (const std::optional<std::string> name = structural_parameter(problem)) {
    notify(options.notify,
           fmt::format("the parameter '{}' decides the graph, so a chain is built for each sample", *name));
  } else {
    try {
      shared = explore_for_measures(problem, options, limit);
      if (!shared) return nullptr;
    } catch (const InputError&) {
      // The fault may lie behind a rate that is 0 in the samples. If not, their own chains
      // will meet it again.
      if (std::ranges::none_of(problem.parameters, &Parameter::needed)) throw;
    }
  }
  return std::make_unique<ModelBackend>(std::move(problem), std::move(options), std::move(shared));
}

}  // namespace ratebound
