#include "engine/partial/partial_backend.h"

#include <algorithm>
#include <mutex>

#include "engine/csl/problem_chain.h"
#include "engine/partial/narrowing.h"

namespace ratebound {
namespace {

class PartialBackend final : public Solver {
 public:
  PartialBackend(Problem problem, SolverOptions options, double gap, PartialRoute route)
      : problem_(std::move(problem)),
        options_(std::move(options)),
        gap_(gap),
        shares_graph_(!structural_parameter(problem_)) {
    if (!shares_graph_)
      notify(options_.notify, "a parameter decides the graph, so a partial model is built for each sample");
    if (!shares_graph_ || route == PartialRoute::kExplore) return;
    try {
      whole_ = explore_for_measures(problem_, options_,
                                    route == PartialRoute::kAuto ? OnlyIfWithin(kSmallModel) : std::nullopt);
    } catch (const InputError&) {  // If the fault is within reach, the partial model meets it too.
      if (route == PartialRoute::kCut) throw;
    }
  }

  [[nodiscard]] bool uses_lanes() const override { return shares_graph_; }

  // Whether the samples fit a growing graph shows only as it grows.
  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    Narrowed narrowed = narrow_batch(problem_, whole_ ? &*whole_ : nullptr, batch, options_, {gap_});
    const std::lock_guard lock(mutex_);
    states_ = std::max(states_, narrowed.states);
    return std::move(narrowed.intervals);
  }

  [[nodiscard]] std::size_t states() const override {
    const std::lock_guard lock(mutex_);
    return states_;
  }

 private:
  Problem problem_;
  SolverOptions options_;
  double gap_;
  bool shares_graph_;
  std::optional<Chain> whole_;
  mutable std::mutex mutex_;
  mutable std::size_t states_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_partial_backend(const Problem& problem, SolverOptions options, double gap,
                                             PartialRoute route) {
  return std::make_unique<PartialBackend>(problem, std::move(options), gap, route);
}

}  // namespace ratebound
