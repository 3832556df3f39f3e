#include "engine/study/measure_domain.h"

#include "engine/model/range.h"

namespace ratebound {
namespace {

// Of a reward that is never negative. Only one that a state earns is bounded by its form.
double most_earned(const Node& query, const Model& model) {
  if (query.index == kTimeReward) return kInfinity;
  const RewardStructure& reward = model.rewards[query.index];
  if (reward.per_transition || !reward.transition_items.empty()) return kInfinity;
  double rate = 0;
  for (const RewardItem& item : reward.state_items) rate += range_of(item.value, model, {}).high;
  if (query.op == Op::kRewardAt || query.op == Op::kRewardPeak || query.op == Op::kRewardLongRun) return rate;
  const bool has_end =
      query.op == Op::kRewardUpTo && is_literal(query.operands[0]) && query.operands[0]->number > 0;
  return has_end && rate > 0 ? rate * query.operands[0]->number : kInfinity;
}

Range range_with_queries(const Expr& formula, const Model& model) {
  if (!formula->has_query || formula->type == Type::kBool) return range_of(formula, model, {});
  if (is_reward_query(formula->op))
    return earns_nothing_negative(model, formula->index) ? Range{0, most_earned(*formula, model)} : Range{};
  if (is_query(formula->op)) return {0, 1};
  if (formula->op == Op::kFilter) return {};
  std::vector<Range> operands;
  for (const Expr& operand : formula->operands) operands.push_back(range_with_queries(operand, model));
  return apply_to_ranges(formula->op, operands);
}

}  // namespace

GridCell domain_of(const Model& model, const Measure& measure) {
  if (const Node& formula = *measure.formula;
      formula.op == Op::kRewardPeakTime && formula.operands[0]->number > 0)
    return {0, formula.operands[0]->number};
  const Range range = range_with_queries(measure.formula, model);
  return {range.low >= 0 ? 0 : -kInfinity, range.high <= 1 ? 1 : kInfinity};
}

}  // namespace ratebound
