// The rest of a backward pass in closed form. Its rate comes from one step (decay.h) or, where rounding hides
// it there, from a linear solve (slow_decay.h).
#include <algorithm>

#include "engine/kernels/sweeps.h"
#include "engine/transient/backward_method.h"
#include "engine/transient/poisson.h"
#include "engine/transient/slow_decay.h"

namespace ratebound {
namespace {

// v(t) = exp(r t) v, if that is accurate enough.
std::optional<MethodRuns> decay_to_the_end(BackwardState& state, Algorithm algorithm, const Decay& decay,
                                           double shape_error) {
  const double remnant = std::min(0.5, state.errors.negligible_remnant(state.mass_effect()) + kSmallestTail);
  const double lifetime = std::min(state.left, decay.lifetime(remnant));
  const double error = shape_error + decay.error(lifetime);
  if (!(error <= state.errors.goal().relative)) return std::nullopt;
  // The negligible entries lose at most a share, and the others what the steps would have lost to underflow.
  const double lost =
      state.errors.share() +
      (remnant + state.step.error.absolute * state.step.rate * lifetime) * state.mass_effect();
  add_scaled(decay.integral(state.left), state.v, state.integral);
  const double factor = decay.factor(state.left);
  for (double& value : state.v) value *= factor;
  state.finish(state.left, {error, state.step.rate > 0 ? lost : 0});
  return {{algorithm, Stop::kDone, 1, state.part.size()}};
}

class BackwardDecay final : public BackwardMethod {
 public:
  std::optional<MethodRuns> advance(BackwardState& state) override {
    const BackwardStep& step = state.step;
    const double steps = step.rate * state.left;
    step.apply(state.v, state.scratch);
    const Decay decay = decay_of(state.v, state.scratch, 0, step.rate,
                                 state.errors.negligible_entry(steps, state.reach()), step.error);
    if (const auto run = decay_to_the_end(state, Algorithm::kBackwardDecay, decay, 0)) return run;

    if (!decay.is_at_rounding(step.rate, step.error) || steps < kStepsWorthASolve || solves_left_ == 0)
      return std::nullopt;
    --solves_left_;
    const Solved<Decay> solved = slow_decay_of(state.layout, state.table, state.part, state.v,
                                               {{state.errors.allowed_for_slow_rate(), 0}, state.monitor});
    state.summary.add(solved.summary);
    if (!solved.value) return std::nullopt;
    const Decay& slow = *solved.value;
    return decay_to_the_end(state, Algorithm::kSlowDecay, slow, (slow.low - slow.high) / slow.high);
  }

 private:
  int solves_left_ = kSlowDecayAttempts;
};

}  // namespace

std::unique_ptr<BackwardMethod> make_backward_decay() { return std::make_unique<BackwardDecay>(); }

}  // namespace ratebound
