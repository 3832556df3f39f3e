// The rest of a backward pass by one dense matrix; see squaring.h.
#include <utility>

#include "engine/transient/backward_method.h"
#include "engine/transient/squaring.h"

namespace ratebound {
namespace {

class BackwardSquaring final : public BackwardMethod {
 public:
  // v(t) = exp(Q t) v
  std::optional<MethodRuns> advance(BackwardState& state) override {
    const WorkLeft work = state.work_left();
    if (!state.costs.prefers_squaring(work, 1, state.errors.is_spoilt_by(work.steps, state.step.error)))
      return std::nullopt;
    const Tolerance goal = state.errors.allowed_for_squaring(1);
    const Propagator rest =
        propagator(state.part, state.table, 0, state.exactly_left, {state.v.begin(), state.v.end()},
                   {goal.relative, goal.absolute / state.mass_effect()});
    // One more rounding is for adding to the integral so far.
    const ErrorBound error = state.weighed(rest.error + ErrorBound{roundings(1)}, 1);
    for (std::size_t from = 0; from < rest.size; ++from) {
      double sum = 0;
      for (std::size_t to = 0; to < rest.size; ++to) sum += rest.at(from, to) * *state.v[to];
      *state.scratch[from] = sum;
      *state.integral[from] += rest.integrals[from];
    }
    std::swap(state.v, state.scratch);
    state.finish(state.left, error);
    return {{Algorithm::kBackwardSquaring, Stop::kDone, rest.squarings, rest.size}};
  }
};

}  // namespace

std::unique_ptr<BackwardMethod> make_backward_squaring() { return std::make_unique<BackwardSquaring>(); }

}  // namespace ratebound
