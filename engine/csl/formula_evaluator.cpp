#include "engine/csl/formula_evaluator.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/csl/filters.h"
#include "engine/csl/quantity_arithmetic.h"

namespace ratebound {
namespace {

bool is_probability(const Expr& expr) { return is_query(expr->op) && !is_reward_query(expr->op); }

bool depends_on_state(const Expr& expr) {
  if (expr->op == Op::kFilter) return selects_states(static_cast<Filter>(expr->index));
  return expr->op == Op::kVariable || needs_chain(expr->op) ||
         std::ranges::any_of(expr->operands, depends_on_state);
}

Quantity common_value(const Chain& chain, const StateQuantities& values, const Accuracy& accuracy,
                      const Location& where) {
  Quantity all = values[chain.initial[0].target];
  Range centres{kInfinity, -kInfinity};
  Range apart = centres;  // Some value is at most `low`, and some at least `high`.
  for (const Edge& start : chain.initial) {
    const Quantity& value = values[start.target];
    if (std::isnan(value.centre.head)) return value;
    all = hull(all, value);
    centres = {std::min(centres.low, value.centre.head), std::max(centres.high, value.centre.head)};
    apart = {std::min(apart.low, range_of(value).high), std::max(apart.high, range_of(value).low)};
  }
  const double spread = apart.high - apart.low, middle = centres.low / 2 + centres.high / 2;
  if (spread == kInfinity || spread / 2 > accuracy.allowed(middle)) {
    throw InputError(
        where,
        fmt::format("the model has {} initial states, in which this ranges from {:.9g} to {:.9g}; ask for "
                    "filter(min, ..., \"init\") or filter(max, ..., \"init\"), or for the mean with {}",
                    chain.initial.size(), centres.low, centres.high, mention(Option::kInitial, "uniform")));
  }
  if (centres.low < centres.high) all.centre = {middle};
  return all;
}

}  // namespace

bool is_qualitative(const Node& node) {
  if (!is_comparison(node.op)) return false;
  const auto is_extreme = [](const Expr& expr) { return is_literal(expr, 0) || is_literal(expr, 1); };
  return std::ranges::any_of(node.operands, is_probability) && std::ranges::any_of(node.operands, is_extreme);
}

const FormulaEvaluator::Members& FormulaEvaluator::members_of(const Expr& condition) {
  Members& members = sets_[to_string(condition)];
  if (!members.sure.empty()) return members;
  for (const Quantity& truth : everywhere(condition)) {
    members.sure.push_back(truth.low.head != 0 ? 1 : 0);
    members.possible.push_back(truth.high.head != 0 ? 1 : 0);
    members.origin += truth.origin;
  }
  return members;
}

StateQuantities FormulaEvaluator::over_sets(const Query& query,
                                            const std::function<StateQuantities(const StatesOf&)>& solve) {
  Origin of_sets;
  bool is_decided = true;
  for (const Expr& condition : conditions_of(query)) {
    const Members& members = members_of(condition);
    of_sets += members.origin;
    is_decided = is_decided && members.sure == members.possible;
  }
  // Each operator is monotone in its sets, except the reward to a goal when rewards have both signs.
  if (!is_decided && is_reward(query) && attempt_.tables.has_losses)
    return {context_.chain.size(), unknown_quantity(Type::kReal, of_sets)};
  const auto with = [&](StateSet Members::*set) {
    return solve([&](const Expr& condition) -> const StateSet& { return members_of(condition).*set; });
  };
  StateQuantities result = with(&Members::sure);
  if (!is_decided)
    std::ranges::transform(result, with(&Members::possible), result.begin(),
                           [](const Quantity& a, const Quantity& b) { return hull(a, b); });
  for (Quantity& value : result) value.origin += of_sets;
  return result;
}

StateQuantities FormulaEvaluator::qualitative(const Node& comparison, bool is_at_start) {
  const std::size_t side = is_probability(comparison.operands[0]) ? 0 : 1;
  const Query probability = query_of(*comparison.operands[side]);
  // 1/2 stands for any value strictly between 0 and 1.
  StateQuantities levels = over_sets(probability, [&](const StatesOf& sets) {
    const Certainty certain = certainty_of(context_, probability, sets);
    StateQuantities result;
    for (StateId state = 0; state < certain.one.size(); ++state)
      result.push_back(exactly((1. + certain.one[state] - certain.zero[state]) / 2));
    return result;
  });
  if (is_at_start) {  // The mean of the levels is 0 or 1 only if all are.
    Quantity sum = exactly(0);
    double count = 0;
    for (const Edge& start : context_.chain.initial) {
      if (*attempt_.tables.rates[start.rate] == 0) continue;
      sum = combine(Op::kAdd, Type::kReal, sum, levels[start.target]);
      ++count;
    }
    levels = {combine(Op::kDivide, Type::kReal, sum, exactly(count))};
  }
  const Quantity bound = exactly(is_literal(comparison.operands[1 - side], 1) ? 1 : 0);
  StateQuantities result;
  for (const Quantity& level : levels)
    result.push_back(side == 0 ? apply_binary(comparison, level, bound)
                               : apply_binary(comparison, bound, level));
  return result;
}

StateQuantities FormulaEvaluator::pointwise(const Node& node) {
  if (node.op == Op::kIf || node.operands.size() == 1) {
    std::vector<StateQuantities> operands;
    for (const Expr& operand : node.operands) operands.push_back(everywhere(operand));
    std::vector<Quantity> here(operands.size());
    for (StateId state = 0; state < operands[0].size(); ++state) {
      for (std::size_t i = 0; i < here.size(); ++i) here[i] = operands[i][state];
      operands[0][state] = apply_to_quantities(node, here);
    }
    return std::move(operands[0]);
  }
  StateQuantities result = everywhere(node.operands[0]);
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    std::ranges::transform(result, everywhere(node.operands[i]), result.begin(),
                           [&](const Quantity& a, const Quantity& b) { return apply_binary(node, a, b); });
  }
  return result;
}

StateQuantities FormulaEvaluator::everywhere(const Expr& formula) {
  const Node& node = *formula;
  if (is_state_expression(formula)) {
    StateQuantities result;
    for (const double value : state_values(context_.chain, formula)) result.push_back(exactly(value));
    return result;
  }
  if (is_qualitative(node)) return qualitative(node, false);
  if (node.op == Op::kFilter) {
    return apply_filter(context_.chain, node, everywhere(node.operands[0]), everywhere(node.operands[1]));
  }
  if (!is_query(node.op)) return pointwise(node);
  const Query query = query_of(node);
  return over_sets(query, [&](const StatesOf& sets) { return solve_in_all_states(attempt_, query, sets); });
}

Quantity FormulaEvaluator::initially(const Expr& formula, const Accuracy& accuracy) {
  const Chain& chain = context_.chain;
  const bool varies = chain.initial.size() > 1 && depends_on_state(formula);
  if (varies && formula->type != Type::kBool && !chain.has_initial_distribution)
    return common_value(chain, everywhere(formula), accuracy, formula->where);
  if (varies && chain.starts_at_random && is_qualitative(*formula)) return qualitative(*formula, true)[0];
  const bool is_about_means =
      formula->type != Type::kBool || (chain.starts_at_random && !is_state_expression(formula));
  if (varies && is_about_means && formula->has_query && !needs_chain(formula->op)) {
    // Arithmetic applies to the means, as on the fast path: P(a) / P(b) is not the mean of that ratio.
    std::vector<Quantity> operands;
    for (const Expr& operand : formula->operands) operands.push_back(initially(operand, accuracy));
    return apply_to_quantities(*formula, operands);
  }
  const StateQuantities values = everywhere(formula);
  if (!varies) return values[chain.initial[0].target];
  const bool is_truth = formula->type == Type::kBool;
  Quantity result = exactly(is_truth ? 1 : 0);
  for (const Edge& start : chain.initial) {
    const double weight = *attempt_.tables.rates[start.rate];
    const Quantity& value = values[start.target];
    if (weight == 0) continue;
    result = is_truth ? combine(Op::kAnd, Type::kBool, result, value)
                      : combine(Op::kAdd, Type::kReal, result,
                                combine(Op::kMultiply, Type::kReal, exactly(weight), value));
  }
  return result;
}

}  // namespace ratebound
