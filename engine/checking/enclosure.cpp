#include "engine/checking/enclosure.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ratebound {
namespace {

Range of_two(Op op, const Range& a, const Range& b) { return apply_to_ranges(op, std::array{a, b}); }
Range with_zero(const Range& range) { return {std::min(range.low, 0.), std::max(range.high, 0.)}; }
Range around(const Estimate& estimate) {
  return {estimate.value - estimate.error, estimate.value + estimate.error};
}

// Bounds the total rate of each action, as rewards see it, in any state.
std::map<int, double> largest_rates(const Model& model, std::span<const double> parameters) {
  std::vector<std::map<int, double>> by_module(model.modules.size());
  std::map<int, double> rates;
  for (std::size_t m = 0; m < by_module.size(); ++m) {
    for (const Command& command : model.modules[m].commands) {
      for (const Branch& branch : command.branches)
        by_module[m][command.action] += std::max(0., range_of(branch.rate, model, parameters).high);
    }
    rates[kSilent] += by_module[m][kSilent];
  }
  for (const Synchronisation& together : model.synchronisations) {
    Range product{1, 1};
    for (const auto& [module, action] : together.participants)
      product = of_two(Op::kMultiply, product, {0, by_module[module][action]});
    rates[together.action] += product.high;
  }
  return rates;
}

// What any state can earn per unit of time.
Range earning_range(const Model& model, const Node& query, std::span<const double> parameters) {
  if (query.index == kTimeReward) return {1, 1};
  const RewardStructure& reward = model.rewards[query.index];
  Range sum{0, 0};
  const auto add = [&](const Expr& value, double rate) {
    sum = of_two(Op::kAdd, sum, of_two(Op::kMultiply, range_of(value, model, parameters), {0, rate}));
  };
  for (const RewardItem& item : reward.state_items) add(item.value, 1);
  if (query.op == Op::kRewardAt || (reward.transition_items.empty() && !reward.per_transition)) return sum;
  std::map<int, double> rates = largest_rates(model, parameters);
  for (const RewardItem& item : reward.transition_items) add(item.value, rates[item.action]);
  for (const auto& entry : rates) {
    if (reward.per_transition) add(reward.per_transition, entry.second);
  }
  return sum;
}

}  // namespace

bool can_enclose(const Problem& problem, const Expr& formula) {
  if (!formula->has_query) return !formula->has_variable;
  if (formula->op < Op::kInitial) {
    return std::ranges::all_of(formula->operands,
                               [&](const Expr& operand) { return can_enclose(problem, operand); });
  }
  if (std::ranges::any_of(formula->operands, [](const Expr& operand) { return operand->has_query; }))
    return false;
  if (formula->op == Op::kUntil || formula->op == Op::kNotUntil || formula->op == Op::kNext) return true;
  if ((formula->op != Op::kRewardAt && formula->op != Op::kRewardUpTo) ||
      is_literal(formula->operands[0], kInfinity))
    return false;
  const Range earning =
      earning_range(problem.model, *formula, std::vector(problem.parameters.size() + 1, 0.5));
  return std::isfinite(earning.high - earning.low);
}

Enclosures::Enclosures(const Problem& problem) : problem_(problem) {
  for (const Measure& measure : problem.measures) {
    visit(measure.formula, [&](const Expr& part) {
      if (is_query(part->op) && first_of_two_.emplace(part.get(), bounding_.size()).second)
        add(part, measure.label);
    });
  }
}

void Enclosures::add(const Expr& query, const std::string& label) {
  const Expr unexplored = make(Op::kFrontier, {});
  const std::vector<Expr>& operands = query->operands;
  Expr first = query, second = query;  // Right for X, since the initial states are always expanded.
  if (is_reward_query(query->op)) {
    second = make(Op::kUntil, {boolean(true), unexplored, literal(0), operands[0]}, query->where);
  } else if (query->op != Op::kNext) {
    const Expr &a = operands[0], &b = operands[1], &from = operands[2];
    // An unexplored goal counts on arrival. But if it satisfies a, it would also wait for a later start of
    // the
    // interval, which the real state need not.
    const Expr lasts = make(
        Op::kOr, {make(Op::kEqual, {from, literal(0)}), make(Op::kNot, {make(Op::kAnd, {a, unexplored})})});
    first = make(query->op, {a, make(Op::kAnd, {b, lasts}), from, operands[3]}, query->where);
    second = make(query->op, {a, make(Op::kOr, {b, make(Op::kAnd, {a, unexplored})}), from, operands[3]},
                  query->where);
  }
  bounding_.push_back({.label = label, .formula = first});
  bounding_.push_back({.label = label, .formula = second});
}

Range Enclosures::interval(const Expr& formula, const SolutionVector& solution,
                           std::span<const double> parameters) const {
  if (formula->op == Op::kParameter || is_literal(formula))
    return range_of(formula, problem_.model, parameters);
  if (!is_query(formula->op)) {
    std::vector<Range> operands;
    for (const Expr& operand : formula->operands) operands.push_back(interval(operand, solution, parameters));
    return apply_to_ranges(formula->op, operands);
  }
  const std::size_t position = first_of_two_.at(formula.get());
  const Range first = around(solution[position]), second = around(solution[position + 1]);
  if (!is_reward_query(formula->op))
    return {std::max(0., std::min(first.low, second.low)), std::min(1., std::max(first.high, second.high))};
  const Range earning = earning_range(problem_.model, *formula, parameters);
  const double duration =
      formula->op == Op::kRewardAt ? 1 : interval(formula->operands[0], solution, parameters).high;
  Range sum = of_two(Op::kAdd, first, of_two(Op::kMultiply, with_zero(earning), {0, second.high * duration}));
  if (earning.low >= 0) sum.low = std::max(sum.low, 0.);
  return sum;
}

std::vector<Range> Enclosures::intervals(const SolutionVector& solution,
                                         std::span<const double> parameters) const {
  std::vector<Range> result;
  result.reserve(problem_.measures.size());
  for (const Measure& measure : problem_.measures)
    result.push_back(interval(measure.formula, solution, parameters));
  return result;
}

}  // namespace ratebound
