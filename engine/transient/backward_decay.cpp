// The rest of a backward pass by the closed form of decay.h. The ratios of one step lose a rate to rounding
// if it is far below the fastest. Such a slow decay is found from A v = x with A = -Q, an absorption problem
// that keeps its digits however stiff it is. If a v <= x <= b v, then
//   (a / b) exp(-b t) x <= exp(Q t) x <= (b / a) exp(-a t) x,  and a and b have only relative errors.
#include <algorithm>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/absorption.h"
#include "engine/matrix/graph.h"
#include "engine/system/infinity.h"
#include "engine/transient/backward_method.h"
#include "engine/transient/decay.h"
#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

// A linear solve for a slow decay costs about as much as this many steps of a stiff chain. It is tried twice.
constexpr double kStepsWorthASolve = 1e6;
constexpr int kSlowDecayAttempts = 2;

// The rates -b and -a for x >= 0, without the factor b / a. There are none if the positive entries of x do
// not all drain away. Whether every state of `support` has a path out of it, and no other state of `part`
// an edge into it.
bool drains(const Graph& graph, const Subchain& part, const StateSet& support) {
  for (const StateId state : part.states) {
    if (support[state] != 0) continue;
    for (const Edge& edge : graph.out(state)) {
      if (support[edge.target] != 0) return false;
    }
  }
  return members(complement(Predecessors(graph).can_reach(complement(support), support))).empty();
}

Solved<Decay> slow_decay_of(const RateLayout& layout, const LaneVector& table, const Subchain& part,
                            const LaneVector& x, const LinearOptions& options) {
  StateSet support(layout.graph().size());
  LaneVector side(support.size(), 1);
  for (std::size_t i = 0; i < part.size(); ++i) {
    *side[part.states[i]] = *x[i];
    support[part.states[i]] = *x[i] > 0 ? 1 : 0;
  }
  if (!drains(layout.graph(), part, support)) return {};
  Solved<Decay> solved;
  const std::optional<BoundedVector> times =
      solved.part(AbsorptionSolver(layout, support).solve(table, side, options));
  if (!times) return solved;
  const BoundedVector& v = *times;
  double slowest = kInfinity, fastest = 0;
  for (const StateId state : members(support)) {
    const double value = *v.values[state],
                 error = (v.error + ErrorBound{roundings(2)}).at(value);  // For the sum and the quotient.
    if (!(error < value)) return solved;
    slowest = std::min(slowest, *side[state] / (value + error));
    fastest = std::max(fastest, *side[state] / (value - error));
  }
  if (slowest > 0 && slowest <= fastest) solved.value = {-fastest, -slowest};
  return solved;
}

// v(t) = exp(r t) v, if that is accurate enough.
std::optional<MethodRuns> decay_to_the_end(BackwardState& state, Algorithm algorithm, const Decay& decay,
                                           double shape_error) {
  const double remnant = std::min(0.5, state.errors.negligible_remnant(state.mass_effect()) + kSmallestTail);
  const double lifetime = std::min(state.left, decay.lifetime(remnant));
  const double error = shape_error + decay.error(lifetime);
  if (!(error <= state.errors.goal().relative)) return std::nullopt;
  // The negligible entries lose at most an allowance, and the others what the steps would have
  // lost to underflow.
  const double lost =
      state.errors.allowance() +
      (remnant + state.step.error.absolute * state.step.rate * lifetime) * state.mass_effect();
  add_scaled(decay.integral(state.left), state.v, state.integral);
  const double factor = decay.factor(state.left);
  for (double& value : state.v) value *= factor;
  state.finish(state.left, {error, state.step.rate > 0 ? lost : 0});
  return {{algorithm, Stop::kDone, 1, state.part.size()}};
}

// The case r = 0, which rounding would also hide. A step takes averages, so all later entries lie between the
// least entry (0, if the states leak) and the largest. If those are close, v(t) is their midpoint.
std::optional<MethodRuns> stay_flat(BackwardState& state) {
  const double most = state.v.lane_maxima()[0];
  const double least = state.part.leaks.entries.empty() ? *std::ranges::min_element(state.v) : 0;
  const double radius = (most - least) / 2,
               relative_part = std::min(radius, state.errors.goal().relative * least);
  const double absolute = (radius - relative_part) * state.reach();
  if (absolute > state.errors.allowance()) return std::nullopt;
  std::ranges::fill(state.v, (least + most) / 2);
  add_scaled(state.left, state.v, state.integral);
  // The midpoint, the time left, their product and the sum each round once.
  state.finish(state.left, {(least > 0 ? relative_part / least : 0) + roundings(4), absolute});
  return {{Algorithm::kFlatVector, Stop::kDone, 0, state.part.size()}};
}

class BackwardDecay final : public BackwardMethod {
 public:
  std::optional<MethodRuns> advance(BackwardState& state) override {
    if (const auto run = stay_flat(state)) return run;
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
