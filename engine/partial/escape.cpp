#include "engine/partial/escape.h"

#include <algorithm>

#include "engine/model/query.h"
#include "engine/system/infinity.h"
#include "engine/transient/forward.h"

namespace ratebound {
namespace {

// Only the order of the leaks matters, so two digits and a bounded effort are enough.
constexpr Tolerance kGuidance{1e-2, 1e-18};
constexpr int kPushSweeps = 200;
constexpr std::size_t kMaxGuidingSteps = 1'000'000;

// Without a time bound: pushes the mass along the jump chain, in the order of exploration.
void add_pushed(const ChainContext& context, const LaneVector& rates, const StateSet& live,
                std::vector<double>& escaped) {
  const Chain& chain = context.chain;
  std::vector<double> mass(chain.size());
  for (const Edge& start : chain.initial) mass[start.target] = *rates[start.rate];
  const std::vector<StateId> moving = members(difference(live, chain.unexplored));
  for (int sweep = 0; sweep < kPushSweeps; ++sweep) {
    for (const StateId state : moving) {
      if (mass[state] < 1e-280) continue;
      const double share = mass[state] / *rates[context.layout.exit_row(state)];
      for (const Edge& edge : chain.out(state))
        mass[edge.target] += edge.target == state ? 0 : share * *rates[edge.rate];
      mass[state] = 0;
    }
  }
  for (const StateId state : members(intersection(live, chain.unexplored))) escaped[state] += mass[state];
}

void add_transient(const ChainContext& context, const LaneVector& rates, const StateSet& live, double time,
                   const Monitor& monitor, Escape& escape) {
  MassVector start{.mass = LaneVector(context.chain.initial.size(), 1)};
  for (const Edge& entry : context.chain.initial) {
    *start.mass[start.states.size()] = *rates[entry.rate];
    start.states.push_back(entry.target);
  }
  const auto collect = [&](std::size_t, const MassVector& end) {
    for (std::size_t i = 0; i < end.states.size(); ++i) escape.by_state[end.states[i]] += *end.mass[i];
  };
  std::vector<Entry> outside;
  for (const StateId state : members(intersection(live, context.chain.unexplored)))
    outside.emplace_back(state, kOneValue);
  const std::optional<LaneEstimates> spent =
      solve_forward(context.layout, rates, start,
                    {live, {{outside, &rates}}, {{0, time, true}}, {time}, collect},
                    {kGuidance, kMaxGuidingSteps, 0, monitor})
          .value;
  // A horizon that takes too many steps is as good as none.
  if (!spent) return add_pushed(context, rates, live, escape.by_state);
  if (time > 0) escape.share_of_time = std::max(escape.share_of_time, spent->front().value[0] / time);
}

}  // namespace

Escape escaping_mass(const ChainContext& context, const Expr& formula, std::span<const double> parameters,
                     const Monitor& monitor) {
  const std::vector<double> values = context.chain.values.evaluate(parameters);
  const LaneVector rates = context.layout.table({&values, 1});
  Escape escaped{std::vector<double>(context.chain.size())};
  visit(formula, [&](const Expr& part) {
    const std::optional<Time> end = is_query(part->op) ? end_of(query_of(*part)) : std::nullopt;
    if (!end) return;
    Expr undecided = boolean(true);
    if (const std::optional<Until> until = query_as<Until>(*part))
      undecided =
          until->from.is(0) ? make(Op::kAnd, {until->stay, make(Op::kNot, {until->goal})}) : until->stay;
    const StateSet live = satisfying_states(context.chain, undecided);
    end->is(kInfinity) ? add_pushed(context, rates, live, escaped.by_state)
                       : add_transient(context, rates, live, end->value(), monitor, escaped);
  });
  return escaped;
}

}  // namespace ratebound
