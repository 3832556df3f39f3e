#include "engine/transient/forward.h"

#include <algorithm>

#include "engine/kernels/parallel_parts.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// Returns false if a method has given up.
bool advance_to(const Stride& stride, const SteppingMethods& methods, ForwardState& state) {
  while (state.time < stride.target) {
    state.errors.begin_stretch();
    state.show_progress(state.time);
    state.is_pinned = std::ranges::any_of(methods, &SteppingMethod::pins_working_set);
    if (!state.is_pinned) {
      const double generous = state.errors.generous_share();
      state.narrow(state.would_shrink(generous) ? generous : state.errors.share());
    }
    if (state.step.rate == 0) {
      state.stand_still(stride.target);
      continue;
    }
    for (const auto& method : methods) {
      const std::optional<MethodRuns> run = method->advance(state, stride);
      if (!run) continue;
      state.summary.add(*run);
      if (run->stop == Stop::kStepLimit || run->stop == Stop::kStuck) return false;
      break;
    }
  }
  return true;
}

}  // namespace

Solved<LaneEstimates> solve_forward(ForwardState& state, std::unique_ptr<SteppingMethod> first) {
  const FlushSubnormals flush;
  const ForwardPass& pass = state.pass;
  // In the order in which they are asked.
  SteppingMethods methods;
  if (first) methods.push_back(std::move(first));
  methods.push_back(make_squaring_steps());
  methods.push_back(make_decay_steps());
  methods.push_back(make_momentum_steps());
  methods.push_back(make_implicit_steps());
  methods.push_back(make_uniformisation_steps(methods));

  for (std::size_t stop = 0; stop <= pass.stops.size(); ++stop) {
    const bool is_last = stop == pass.stops.size();
    if (!advance_to({is_last ? state.end : pass.stops[stop], !is_last}, methods, state))
      return {std::nullopt, state.summary, state.costs.why_not(state.work_until(state.end))};
    if (!is_last) pass.on_stop(stop, state.now);
  }
  return {std::move(state.readings).results(), state.summary};
}

Solved<LaneEstimates> solve_forward(const RateLayout& layout, const LaneVector& table,
                                    const MassVector& start, const ForwardPass& pass,
                                    const TransientOptions& options) {
  ForwardState state(layout, table, pass, options, start);
  return solve_forward(state, nullptr);
}

}  // namespace ratebound
