// One interval of uniformisation backwards: the loop of plain.cpp with P on the other side. Each interval is
// twice as long as the one before, so that asking the other methods between them costs little.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/kernels/sweeps.h"
#include "engine/transient/backward_method.h"
#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

// At this many ticks, the Poisson tail adds under 1% to the steps.
constexpr double kLongestInterval = 1e6;

class BackwardUniformisation final : public BackwardMethod {
 public:
  // v(t) = Σ Poisson(k; q t) P^k v, and its integral Σ P(N > k) P^k v / q.
  std::optional<MethodRuns> advance(BackwardState& state) override {
    if (state.costs.must_give_up(state.work_left()))
      return {{Algorithm::kBackwardUniformisation, Stop::kStepLimit, 0, state.part.size()}};
    const BackwardStep& step = state.step;
    const double ticks =
        std::min(kShortInterval * std::exp2(state.errors.earlier_intervals()), kLongestInterval);
    const double duration = std::min(state.left, ticks / step.rate);
    const PoissonWeights window =
        poisson_weights(step.rate * duration, state.errors.allowance() / state.mass_effect());
    const PoissonTails tails(window);
    const auto steps = static_cast<double>(window.last());
    const ErrorBound error = state.weighed(step.error.times(steps) + window.error(), steps + 1);

    LaneVector sum(state.part.size(), 1);
    for (std::size_t k = 0; k <= window.last(); ++k) {
      state.monitor.poll();
      if (k % kStepsBetweenReports == 0) state.show_progress(duration * static_cast<double>(k) / (steps + 1));
      if (k >= window.first) add_scaled(window.at(k), state.v, sum);
      if (state.cumulative) add_scaled(tails.above(k) / step.rate, state.v, state.integral);
      step.apply(state.v, state.scratch);
      std::swap(state.v, state.scratch);
    }
    state.v = std::move(sum);
    state.costs.spend(window.last(), step.pattern.entries.size());
    state.finish(duration, error);
    return {{Algorithm::kBackwardUniformisation, Stop::kDone, window.last() + 1, state.part.size()}};
  }
};

}  // namespace

std::unique_ptr<BackwardMethod> make_backward_uniformisation() {
  return std::make_unique<BackwardUniformisation>();
}

}  // namespace ratebound
