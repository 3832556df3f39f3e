#include "engine/checking/filters.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/checking/estimate_arithmetic.h"
#include "engine/model/range.h"

namespace ratebound {
namespace {

Estimate apply(Op op, Type type, const Estimate& a, const Estimate& b) {
  return apply_to_estimates(Node{.op = op, .type = type}, std::array{a, b});
}

Estimate reduce(Op op, Type type, const StateEstimates& values, std::span<const StateId> states,
                double neutral) {
  std::vector<Estimate> operands{{neutral}};
  for (const StateId state : states) operands.push_back(values[state]);
  Estimate result = apply_to_estimates(Node{.op = op, .type = type}, operands);
  if (op == Op::kAdd && result.error > 0)
    result.error += kRounding * static_cast<double>(states.size()) * std::abs(result.value);
  return result;
}

// In the order of the variables' values, as PRISM lists states.
StateId first_of(const Chain& chain, std::span<const StateId> states) {
  return *std::ranges::min_element(states, [&](StateId a, StateId b) {
    for (const Field& field : chain.layout.fields()) {
      const std::int64_t in_a = field.read(chain.state(a)), in_b = field.read(chain.state(b));
      if (in_a != in_b) return in_a < in_b;
    }
    return false;
  });
}

// Equal values are common, by symmetry, and no refinement would separate them. So a state is among the best
// if the error cannot tell it from the best.
StateEstimates arg_best(Op op, const StateEstimates& values, std::span<const StateId> states) {
  const Estimate best = reduce(op, Type::kReal, values, states, values[states[0]].value);
  StateEstimates result(values.size());
  for (const StateId state : states) {
    const Estimate& value = values[state];
    result[state] = {
        value.value == best.value || std::abs(value.value - best.value) <= value.error + best.error ? 1.
                                                                                                    : 0.};
    if (value.error + best.error > 1e-3 * std::abs(best.value) + 1e-9 && result[state].value != 0)
      result[state] = kUndecided;
  }
  return result;
}

Estimate single_value(const Chain& chain, Filter filter, const StateEstimates& values,
                      std::span<const StateId> states) {
  switch (filter) {
    case Filter::kMin: return reduce(Op::kMin, Type::kReal, values, states, kInfinity);
    case Filter::kMax: return reduce(Op::kMax, Type::kReal, values, states, -kInfinity);
    case Filter::kSum:
    case Filter::kCount: return reduce(Op::kAdd, Type::kReal, values, states, 0);
    case Filter::kAverage:
      return apply(Op::kDivide, Type::kReal, reduce(Op::kAdd, Type::kReal, values, states, 0),
                   {static_cast<double>(states.size())});
    case Filter::kForAll: return reduce(Op::kAnd, Type::kBool, values, states, 1);
    case Filter::kExists: return reduce(Op::kOr, Type::kBool, values, states, 0);
    default: return values[first_of(chain, states)];
  }
}

}  // namespace

StateEstimates apply_filter(const Chain& chain, const Node& filter, const StateEstimates& values,
                            const StateEstimates& states) {
  const auto kind = static_cast<Filter>(filter.index);
  const auto in_all_states = [&](const Estimate& value) { return StateEstimates(values.size(), value); };
  std::vector<StateId> chosen;
  for (StateId state = 0; state < states.size(); ++state) {
    if (states[state].error > 0)
      return in_all_states(filter.type == Type::kBool ? kUndecided : Estimate{0, kInfinity});
    if (states[state].value != 0) chosen.push_back(state);
  }
  if (kind == Filter::kState && chosen.size() != 1) {
    throw InputError(
        filter.where,
        fmt::format("the filter 'state' needs exactly one state, but matches {} states", chosen.size()));
  }
  const bool takes_none =
      kind == Filter::kSum || kind == Filter::kCount || kind == Filter::kForAll || kind == Filter::kExists;
  if (chosen.empty() && !takes_none) throw InputError(filter.where, "this filter matches no reachable state");
  if (kind == Filter::kArgMin || kind == Filter::kArgMax)
    return arg_best(kind == Filter::kArgMin ? Op::kMin : Op::kMax, values, chosen);
  return in_all_states(single_value(chain, kind, values, chosen));
}

}  // namespace ratebound
