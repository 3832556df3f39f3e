// The steps of implicit.h in a backward pass.
#include <algorithm>

#include "engine/system/infinity.h"
#include "engine/transient/backward_method.h"
#include "engine/transient/implicit.h"

namespace ratebound {
namespace {

// Returns the number of terms, or 0 if the step has failed.
std::size_t step_back(ImplicitStepper& stepper, BackwardState& state, const PerLane& allowed) {
  const double wanted = stepper.next_duration(state.left, allowed);
  const DoubleDouble duration = wanted < state.left ? DoubleDouble{wanted} : state.exactly_left;
  const TermWeights weights =
      term_weights(ImplicitStepper::kMaxTerms, ImplicitStepper::shift_for(duration), duration);
  PreciseVector earned(state.part.size(), 1);
  const std::optional<ImplicitStep> done =
      stepper.step(duration, allowed, [&](std::size_t k, const PreciseVector& term) {
        if (state.cumulative) add_precisely(weights.integral[k], term.head, &term.tail, earned);
      });
  if (!done) return 0;
  // Nothing true is negative, so 0 is nearer to it.
  for (std::size_t i = 0; i < state.part.size(); ++i) {
    *state.v[i] = std::max(0., *stepper.vector()[i]);
    *state.integral[i] += std::max(0., *earned.head[i]);
  }
  // The result becomes a double, and an integral is added to that so far.
  state.finish(wanted, {roundings(2), done->error[0] * state.reach()});
  state.errors.end_implicit_step();
  return done->terms;
}

class BackwardImplicit final : public BackwardMethod {
 public:
  std::optional<MethodRuns> advance(BackwardState& state) override {
    // It is not known here which states matter, so the guess is that those with large results do.
    const double largest = state.v.lane_maxima()[0];
    const double result =
        state.cumulative ? std::min(state.most_earned, state.integral.lane_maxima()[0] + largest * state.left)
                         : largest;
    const PerLane allowed{state.errors.allowed_for_implicit_step(kInfinity) * result / state.reach()};
    const bool is_feasible = ImplicitStepper::can_reach(allowed[0] / largest);
    const WorkLeft work = state.work_left();
    if (!stepper_) {
      if (!is_feasible || !state.costs.prefers_implicit(work, Resolvent::memory_for(work.states, 1)))
        return std::nullopt;
      stepper_ = std::make_unique<ImplicitStepper>(
          Resolvent(state.part, state.table, Flow::kBackward, state.monitor), state.v, state.step.rate,
          state.horizon - state.left);
    }

    const double products = stepper_->resolvent().products(), before = state.left;
    const std::size_t terms = is_feasible ? step_back(*stepper_, state, allowed) : 0;
    MethodRuns run{Algorithm::kBackwardImplicit, terms > 0 ? Stop::kDone : Stop::kStalled, terms,
                   work.states};
    if (!state.costs.spend_implicitly(stepper_->resolvent().products() - products,
                                      state.step.rate * (before - state.left), work) ||
        !is_feasible) {
      state.costs.leave_implicit();
      stepper_.reset();
      run.stop = Stop::kHandedOver;
    }
    return run;
  }

 private:
  // While it has its turn. Any method that is asked earlier ends the pass, so its vector stays current.
  std::unique_ptr<ImplicitStepper> stepper_;
};

}  // namespace

std::unique_ptr<BackwardMethod> make_backward_implicit() { return std::make_unique<BackwardImplicit>(); }

}  // namespace ratebound
