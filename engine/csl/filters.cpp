#include "engine/csl/filters.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/csl/quantity_arithmetic.h"

namespace ratebound {
namespace {

// Only values that agree to nine digits, however small they are, count as tied for the best.
constexpr Tolerance kTie{1e-9, kLeastFloor};

Quantity reduce(Op op, Type type, const StateQuantities& values, std::span<const StateId> states,
                Quantity result) {
  for (const StateId state : states) result = combine(op, type, result, values[state]);
  return result;
}

StateId first_of(const Chain& chain, std::span<const StateId> states) {
  return *std::ranges::min_element(
      states, [&](StateId a, StateId b) { return chain.layout.precedes(chain.state(a), chain.state(b)); });
}

// Equal values are common, by symmetry, and no accuracy would separate them. So a state is among the best
// if the error cannot tell it from the best. That is proved only where it is the one such state.
StateQuantities arg_best(Op op, const StateQuantities& values, std::span<const StateId> states) {
  const Quantity best = reduce(op, Type::kReal, values, states, values[states[0]]);
  const Estimate winner = estimate_of(best);
  std::vector<StateId> rivals;
  std::ranges::copy_if(states, std::back_inserter(rivals), [&](StateId state) {
    return values[state].low <= best.high && best.low <= values[state].high;
  });
  StateQuantities result(values.size(), {.origin = {.evidence = best.origin.evidence}});
  for (const StateId state : rivals) {
    const double doubt = rivals.size() == 1 ? 0 : estimate_of(values[state]).error + winner.error;
    result[state] = {{1}, {1}, {1}, {.evidence = std::min(best.origin.evidence, proved_unless(doubt != 0))}};
    if (doubt > kTie.at(std::abs(winner.value))) result[state] = unknown_quantity(Type::kBool, best.origin);
  }
  return result;
}

Quantity single_value(const Chain& chain, Filter filter, const StateQuantities& values,
                      std::span<const StateId> states) {
  switch (filter) {
    case Filter::kMin: return reduce(Op::kMin, Type::kReal, values, states, values[states[0]]);
    case Filter::kMax: return reduce(Op::kMax, Type::kReal, values, states, values[states[0]]);
    case Filter::kSum:
    case Filter::kCount: return reduce(Op::kAdd, Type::kReal, values, states, exactly(0));
    case Filter::kAverage:
      return combine(Op::kDivide, Type::kReal, reduce(Op::kAdd, Type::kReal, values, states, exactly(0)),
                     exactly(static_cast<double>(states.size())));
    case Filter::kForAll: return reduce(Op::kAnd, Type::kBool, values, states, exactly(1));
    case Filter::kExists: return reduce(Op::kOr, Type::kBool, values, states, exactly(0));
    default: return values[first_of(chain, states)];
  }
}

}  // namespace

StateQuantities apply_filter(const Chain& chain, const Node& filter, const StateQuantities& values,
                             const StateQuantities& states) {
  const auto kind = static_cast<Filter>(filter.index);
  std::vector<StateId> chosen;
  Origin choice;
  for (StateId state = 0; state < states.size(); ++state) {
    choice += states[state].origin;
    if (states[state].low.head != 0) chosen.push_back(state);
  }
  if (!std::ranges::all_of(states, &Quantity::is_point))
    return {values.size(), unknown_quantity(filter.type, choice)};
  if (kind == Filter::kState && chosen.size() != 1) {
    throw InputError(
        filter.where,
        fmt::format("the filter 'state' needs exactly one state, but matches {} states", chosen.size()));
  }
  const bool takes_none =
      kind == Filter::kSum || kind == Filter::kCount || kind == Filter::kForAll || kind == Filter::kExists;
  if (chosen.empty() && !takes_none) throw InputError(filter.where, "this filter matches no reachable state");
  StateQuantities result = selects_states(kind)
                               ? arg_best(kind == Filter::kArgMin ? Op::kMin : Op::kMax, values, chosen)
                               : StateQuantities(values.size(), single_value(chain, kind, values, chosen));
  for (Quantity& each : result) each.origin += choice;
  return result;
}

}  // namespace ratebound
