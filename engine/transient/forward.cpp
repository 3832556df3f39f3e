// The driver of a forward pass, which moves a distribution through time and takes readings on the way:
// expected values at given times, or their integrals. It cuts the time into intervals, and lets one method
// cover each of them. forward.h has the interface, and error_budget.h proves the error bound.
#include "engine/transient/forward.h"

#include "engine/kernels/parallel_parts.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// Moves the distribution to the target's time, one interval after the other. Each method chooses the length
// of its own interval. Returns false if one has given up.
bool advance_to(const Target& target, const SteppingMethods& methods, ForwardState& state) {
  while (state.time < target.time) {
    state.errors.begin_interval();
    state.show_progress(state.time);

    // Drop the states that hold almost no probability. What the others can ever reach is the new working set,
    // and its largest exit rate sets the uniformisation rate. A method that keeps matrices over the old set
    // from one interval to the next forbids this.
    state.is_pinned = std::ranges::any_of(methods, &SteppingMethod::pins_working_set);
    if (!state.is_pinned) state.narrow(state.errors.allowance());
    if (state.step.rate == 0) {  // No state of the working set has a transition.
      state.stand_still(target.time);
      continue;
    }

    // The first method that does not decline covers the interval, and moves state.time on.
    for (const auto& method : methods) {
      const std::optional<MethodRuns> run = method->advance(state, target);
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
  const FlushSubnormals flush;  // Such numbers are slow. The error bounds allow for taking them as 0.
  const ForwardPass& pass = state.pass;

  // In the order in which they are asked. The four shortcuts decline unless they are cheaper than
  // uniformisation, which never declines. It gets the list, to ask during a long interval whether one of the
  // others would take over.
  SteppingMethods methods;
  if (first) methods.push_back(std::move(first));  // The caller's own; see likely_part.cpp.
  methods.push_back(make_squaring_steps());
  methods.push_back(make_decay_steps());
  methods.push_back(make_momentum_steps());
  methods.push_back(make_implicit_steps());
  methods.push_back(make_uniformisation_steps(methods));

  // The pass halts at each time at which the caller wants the whole distribution, and then runs to its end.
  // Readings need no halt: a method takes those that fall into its interval.
  for (std::size_t snapshot = 0; snapshot <= pass.snapshots.size(); ++snapshot) {
    const bool is_last = snapshot == pass.snapshots.size();
    const Target target{.time = is_last ? state.end : pass.snapshots[snapshot],
                        .needs_distribution = !is_last};
    // A pass that gives up has no values, and says how many steps it would have needed.
    if (!advance_to(target, methods, state))
      return {std::nullopt, state.summary, state.costs.why_not(state.work_until(state.end))};
    if (!is_last) pass.on_snapshot(snapshot, state.now);
  }
  // For each reading, a value and an error bound in each of the chains that were solved side by side.
  return {std::move(state.readings).results(), state.summary};
}

Solved<LaneEstimates> solve_forward(const RateLayout& layout, const LaneVector& table,
                                    const MassVector& start, const ForwardPass& pass,
                                    const TransientOptions& options) {
  ForwardState state(layout, table, pass, options, start);
  return solve_forward(state, nullptr);
}

}  // namespace ratebound
