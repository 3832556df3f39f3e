#include "engine/partial/partial_backend.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "engine/csl/problem_chain.h"
#include "engine/lifetime/tree_backend.h"
#include "engine/partial/enclosure.h"

#include "engine/partial/narrowing.h"

namespace ratebound {
namespace {

std::unique_ptr<Backend> backend_for_the_rest(const Problem& rest, SolverOptions options, double gap) {
  const std::string reason =
      fmt::format("no partial model can bound '{}'{}", rest.measures[0].label,
                  rest.measures.size() > 1 ? fmt::format(" and {} more", rest.measures.size() - 1) : "");
  // Both ends of its error then take half of the gap.
  options.accuracy = {std::min(options.accuracy.epsilon, gap / 4), options.accuracy.floor / 4};
  try {
    std::unique_ptr<Backend> exact = make_exact_backend(rest, options);
    notify(options.notify, reason + ", so that is solved exactly");
    return exact;
  } catch (const LimitError& error) {
    throw LimitError(
        fmt::format("{} (a long-run, nested or unbounded measure), and it cannot be solved exactly: {}",
                    reason, error.what()));
  }
}

class PartialBackend final : public Backend {
 public:
  PartialBackend(const Problem& problem, SolverOptions options, double gap, PartialRoute route)
      : options_(std::move(options)), gap_(gap) {
    const bool has_start = !lacks_initial_distribution(problem, options_);
    for (const Measure& measure : problem.measures)
      is_enclosed_.push_back(has_start && can_enclose(problem, measure.formula));
    if (const Problem rest = with_measures(problem, is_enclosed_, false); !rest.measures.empty())
      exact_ = backend_for_the_rest(rest, options_, gap);
    enclosed_ = with_measures(problem, is_enclosed_, true);
    if (enclosed_.measures.empty()) return;
    shares_graph_ = !structural_parameter(enclosed_);
    if (!shares_graph_)
      notify(options_.notify, "a parameter decides the graph, so a partial model is built for each sample");
    if (!shares_graph_ || route == PartialRoute::kExplore) return;
    try {
      whole_ = explore_for_measures(enclosed_, options_,
                                    route == PartialRoute::kAuto ? OnlyIfWithin(kSmallModel) : std::nullopt);
    } catch (const InputError&) {  // If the fault is within reach, the partial model meets it too.
      if (route == PartialRoute::kCut) throw;
    }
  }

  [[nodiscard]] bool has_lanes() const override { return shares_graph_; }
  [[nodiscard]] bool fits(const Sample& sample) const override { return !exact_ || exact_->fits(sample); }

  [[nodiscard]] BatchSolution solve(std::span<const Sample> batch) const override {
    const BatchSolution enclosed = enclose(batch);
    if (enclosed.solutions.empty()) return {};
    return interleaved(is_enclosed_, enclosed, exact_ ? exact_->solve(batch) : BatchSolution{});
  }

  [[nodiscard]] std::size_t states() const override {
    const std::lock_guard lock(mutex_);
    return std::max(states_, exact_ ? exact_->states() : 0);
  }

 private:
  // Whether the samples fit a growing graph shows only as it grows.
  [[nodiscard]] BatchSolution enclose(std::span<const Sample> batch) const {
    if (enclosed_.measures.empty()) return {std::vector<SolutionVector>(batch.size())};
    Narrowed narrowed = narrow_batch(enclosed_, whole_ ? &*whole_ : nullptr, batch, options_, {gap_});
    const std::lock_guard lock(mutex_);
    states_ = std::max(states_, narrowed.states);
    return std::move(narrowed.intervals);
  }

  SolverOptions options_;
  double gap_;
  std::vector<bool> is_enclosed_;  // By measure.
  std::unique_ptr<Backend> exact_;
  Problem enclosed_;
  bool shares_graph_ = true;
  std::optional<Chain> whole_;
  mutable std::mutex mutex_;
  mutable std::size_t states_ = 0;
};

}  // namespace

std::unique_ptr<Backend> make_partial_backend(const Problem& problem, SolverOptions options, double gap,
                                              PartialRoute route) {
  if (problem.tree && options.split && route == PartialRoute::kAuto) {
    if (std::unique_ptr<Backend> exact = make_exact_backend(problem, options, kSmallModel)) {
      notify(options.notify,
             fmt::format("the tree splits into small parts, so it is solved exactly; {} gives partial models",
                         mention(Option::kNoSplit)));
      return exact;
    }
  }
  return std::make_unique<PartialBackend>(problem, std::move(options), gap, route);
}

}  // namespace ratebound
