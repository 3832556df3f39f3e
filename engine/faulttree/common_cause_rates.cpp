#include "engine/faulttree/common_cause_rates.h"

#include <algorithm>
#include <utility>

#include "engine/model/fault_tree.h"
#include "engine/model/query.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// A probability that is the same at all times has one reading, and so has a law without a hazard.
bool has_two_readings(const Element& event) {
  return event.share &&
         (event.law == Law::kWeibull || (event.law == Law::kRates && !is_literal(event.rate, 0)));
}

bool follows_from_probabilities(const Expr& formula, const Problem& problem) {
  const FaultTree& tree = *problem.tree();
  if (!needs_chain(formula->op)) {
    return std::ranges::all_of(
        formula->operands, [&](const Expr& operand) { return follows_from_probabilities(operand, problem); });
  }
  if (std::ranges::any_of(formula->operands, [](const Expr& operand) { return operand->has_query; }))
    return false;
  const bool reads_states = is_reward_query(formula->op) && formula->index != kTimeReward &&
                            !problem.model.rewards[formula->index].entered;
  if (const auto reward = query_as<TimedReward>(*formula)) return reads_states && !reward->time.is(kInfinity);
  if (query_as<LongRunShare>(*formula) || (reads_states && query_as<LongRunReward>(*formula))) {
    return std::ranges::all_of(
        tree.elements, [](const Element& each) { return !has_two_readings(each) || each.is_mended(); });
  }
  const std::optional<Until> until = query_as<Until>(*formula);
  if (!until || until->to.is(kInfinity)) return false;
  const bool is_at_one_time =
      is_literal(until->stay, 1) && to_string(until->from.expression) == to_string(until->to.expression);
  return is_at_one_time || std::ranges::none_of(tree.elements, &Element::is_mended);
}

void split_rates(FaultTree& tree) {
  for (Element& coin : tree.elements) {  // That of being failed at the start.
    if (coin.kind != ElementKind::kDependency || !has_two_readings(tree[coin.children[0]])) continue;
    coin.probability = make(Op::kMultiply, {tree[coin.children[0]].share, coin.probability});
  }
  for (Element& event : tree.elements) {
    if (!has_two_readings(event)) continue;
    const Expr share = std::exchange(event.share, nullptr);
    event.rate = make(Op::kMultiply, {share, event.rate});
    for (Expr* value : {&event.test.rate_during, &event.test.damage, &event.test.bad_repair}) {
      if (*value) *value = make(Op::kMultiply, {share, *value});
    }
    if (event.law != Law::kWeibull) continue;
    // The hazard is (t / scale)^shape.
    const Expr root = make(Op::kPower, {share, make(Op::kDivide, {literal(1), event.arguments[1]})});
    event.arguments[0] = make(Op::kDivide, {event.arguments[0], root});
    if (is_literal(share, 0))
      event = {.name = event.name, .rate = literal(0), .dormancy = literal(1), .where = event.where};
  }
}

}  // namespace

bool needs_split_rates(const Problem& problem, const Measure& measure) {
  return problem.tree() != nullptr && std::ranges::any_of(problem.tree()->elements, has_two_readings) &&
         !follows_from_probabilities(measure.formula, problem);
}

Problem with_split_rates(Problem problem) {
  if (problem.tree() == nullptr) return problem;
  FaultTree tree = *problem.tree();
  split_rates(tree);
  problem.set_tree(std::move(tree));
  return problem;
}

Problem with_common_causes_read(Problem problem) {
  if (std::ranges::none_of(problem.measures,
                           [&](const Measure& each) { return needs_split_rates(problem, each); }))
    return problem;
  return with_split_rates(std::move(problem));
}

}  // namespace ratebound
