#include "engine/transient/backward.h"

#include <array>
#include <cassert>

#include "engine/kernels/parallel_parts.h"
#include "engine/matrix/graph.h"
#include "engine/transient/backward_method.h"

namespace ratebound {
namespace {

Solved<BoundedVector> run_backward(BackwardState state) {
  const FlushSubnormals flush;
  // In the order in which they are asked.
  const std::array methods{make_backward_decay(), make_backward_squaring(), make_backward_implicit(),
                           make_backward_uniformisation()};
  while (state.left > 0) {
    state.errors.begin_interval();
    state.show_progress(0);
    for (const auto& method : methods) {
      const std::optional<MethodRuns> run = method->advance(state);
      if (!run) continue;
      state.summary.add(*run);
      if (run->stop == Stop::kStepLimit)
        return {std::nullopt, state.summary, state.costs.why_not(state.work_left())};
      break;
    }
  }
  return {state.take_result(), state.summary};
}

}  // namespace

Solved<BoundedVector> solve_backward(const RateLayout& layout, const LaneVector& table, const StateSet& live,
                                     const LaneVector& r, double time, bool cumulative,
                                     const TransientOptions& options) {
  assert(table.width() == 1);
  const Subchain part = make_subchain(layout, in_key_order(layout, members(live)));
  BoundedVector result{LaneVector(live.size(), 1)};
  if (part.size() == 0) return {std::move(result)};
  LaneVector inside(part.size(), 1);
  for (std::size_t i = 0; i < part.size(); ++i) *inside[i] = *r[part.states[i]];
  Solved<BoundedVector> solved =
      run_backward({layout, table, part, std::move(inside), time, cumulative, options});
  if (!solved.value) return solved;
  for (std::size_t i = 0; i < part.size(); ++i) *result.values[part.states[i]] = *solved.value->values[i];
  solved.value->values = std::move(result.values);
  return solved;
}

}  // namespace ratebound
