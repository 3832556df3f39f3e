#include "engine/checking/formula_evaluator.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/checking/estimate_arithmetic.h"
#include "engine/checking/filters.h"

namespace ratebound {
namespace {

bool is_probability(const Expr& expr) { return is_query(expr->op) && !is_reward_query(expr->op); }

bool depends_on_state(const Expr& expr) {
  if (expr->op == Op::kFilter) return static_cast<Filter>(expr->index) >= Filter::kArgMin;
  return expr->op == Op::kVariable || expr->op >= Op::kInitial ||
         std::ranges::any_of(expr->operands, depends_on_state);
}

}  // namespace

bool is_qualitative(const Node& node) {
  if (node.op < Op::kEqual || node.op > Op::kGreaterEqual) return false;
  const auto is_extreme = [](const Expr& expr) { return is_literal(expr, 0) || is_literal(expr, 1); };
  return std::ranges::any_of(node.operands, is_probability) && std::ranges::any_of(node.operands, is_extreme);
}

StateEstimates FormulaEvaluator::over_sets(
    const Node& query, const std::function<StateEstimates(std::span<const StateSet>)>& solve) {
  std::vector<StateSet> sure, possible;
  for (const Expr& operand : query.operands) {
    if (operand->type != Type::kBool) {
      if (!is_literal(operand)) throw InputError(operand->where, "this time bound has no value");
      continue;
    }
    auto& [surely, possibly] = sets_[to_string(operand)];
    if (surely.empty()) {
      for (const Estimate& truth : everywhere(operand)) {
        surely.push_back(truth.value == 1 ? 1 : 0);
        possibly.push_back(truth.value > 0 ? 1 : 0);
      }
    }
    sure.push_back(surely);
    possible.push_back(possibly);
  }
  // Each operator is monotone in its sets, except the reward to a goal when rewards have both signs.
  StateEstimates result = solve(sure);
  if (sure == possible) return result;
  if (query.op == Op::kRewardUntil && tables_.has_losses) return {result.size(), Estimate{0, INFINITY}};
  std::ranges::transform(result, solve(possible), result.begin(), hull);
  return result;
}

StateEstimates FormulaEvaluator::qualitative(const Node& comparison) {
  const std::size_t side = is_probability(comparison.operands[0]) ? 0 : 1;
  const Node& probability = *comparison.operands[side];
  // 1/2 stands for any value strictly between 0 and 1.
  const StateEstimates levels = over_sets(probability, [&](std::span<const StateSet> sets) {
    const Certainty certain = certainty_of(context_, probability, sets);
    StateEstimates result;
    for (StateId state = 0; state < certain.one.size(); ++state)
      result.push_back({(1. + certain.one[state] - certain.zero[state]) / 2});
    return result;
  });
  std::array<Estimate, 2> operands;
  operands[1 - side] = {comparison.operands[1 - side]->number};
  StateEstimates result;
  for (const Estimate& level : levels) {
    operands[side] = level;
    result.push_back(apply_to_estimates(comparison, operands));
  }
  return result;
}

StateEstimates FormulaEvaluator::pointwise(const Node& node) {
  if (node.op == Op::kIf || node.operands.size() == 1) {
    std::vector<StateEstimates> operands;
    for (const Expr& operand : node.operands) operands.push_back(everywhere(operand));
    std::vector<Estimate> here(operands.size());
    for (StateId state = 0; state < operands[0].size(); ++state) {
      for (std::size_t i = 0; i < here.size(); ++i) here[i] = operands[i][state];
      operands[0][state] = apply_to_estimates(node, here);
    }
    return std::move(operands[0]);
  }
  StateEstimates result = everywhere(node.operands[0]);
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    std::ranges::transform(result, everywhere(node.operands[i]), result.begin(),
                           [&](const Estimate& a, const Estimate& b) {
                             return apply_to_estimates(node, std::array{a, b});
                           });
  }
  return result;
}

StateEstimates FormulaEvaluator::everywhere(const Expr& formula) {
  const Node& node = *formula;
  if (is_state_expression(formula)) {
    StateEstimates result;
    for (const double value : state_values(context_.chain, formula)) result.push_back({value});
    return result;
  }
  if (is_qualitative(node)) return qualitative(node);
  if (node.op == Op::kFilter) {
    return apply_filter(context_.chain, node, everywhere(node.operands[0]), everywhere(node.operands[1]));
  }
  if (!is_query(node.op)) return pointwise(node);
  return over_sets(node, [&](std::span<const StateSet> sets) {
    return solve_in_all_states(context_, tables_, effort_, node, sets);
  });
}

Estimate FormulaEvaluator::initially(const Expr& formula) {
  const Chain& chain = context_.chain;
  const bool varies = chain.initial.size() > 1 && depends_on_state(formula);
  if (varies && formula->type != Type::kBool && !chain.has_initial_distribution) {
    throw InputError(formula->where,
                     fmt::format("the model has {} initial states, so a number needs a filter, such as "
                                 "filter(max, ..., \"init\"), or an initial distribution (--initial)",
                                 chain.initial.size()));
  }
  if (varies && formula->type != Type::kBool && formula->has_query && formula->op < Op::kInitial) {
    // Arithmetic applies to the means, as on the fast path: P(a) / P(b) is not the mean of that ratio.
    std::vector<Estimate> operands;
    for (const Expr& operand : formula->operands) operands.push_back(initially(operand));
    return apply_to_estimates(*formula, operands);
  }
  const StateEstimates values = everywhere(formula);
  if (!varies) return values[chain.initial[0].target];
  Estimate result{formula->type == Type::kBool ? 1. : 0.};
  for (const Edge& start : chain.initial) {
    const double weight = *tables_.rates[start.rate];
    const Estimate& value = values[start.target];
    if (weight == 0) continue;
    if (formula->type == Type::kBool) {
      if (value.value < result.value) result = value;
    } else {
      result = {result.value + weight * value.value, result.error + weight * value.error,
                result.proved && value.proved};
      if (std::isfinite(result.value)) result.error += kRounding * std::abs(result.value);
    }
  }
  return result;
}

}  // namespace ratebound
