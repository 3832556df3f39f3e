#include "engine/model/query.h"

#include <cassert>
#include <cmath>

namespace ratebound {
namespace {

std::vector<Expr> state_formulas_in(const Expr& path) {
  if (!path->is_path) return {path};
  std::vector<Expr> found;
  for (const Expr& operand : path->operands) {
    for (Expr& each : state_formulas_in(operand)) found.push_back(std::move(each));
  }
  return found;
}

}  // namespace

bool Time::is_fixed_and_finite() const { return is_fixed() && std::isfinite(expression->number); }

double Time::value() const {
  if (is_fixed()) return expression->number;
  // A bound that a sample has made invalid is still wrapped in the check that says why.
  throw InputError(expression->where,
                   expression->op == Op::kRequire ? expression->name : "this time bound has no value");
}

Query query_of(const Node& node) {
  const std::vector<Expr>& operands = node.operands;
  switch (node.op) {
    case Op::kUntil:
    case Op::kNotUntil:
      return Until{operands[0], operands[1], {operands[2]}, {operands[3]}, node.op == Op::kNotUntil};
    case Op::kNext: return Next{operands[0]};
    case Op::kLongRun: return LongRunShare{operands[0]};
    case Op::kRewardAt:
    case Op::kRewardUpTo: return TimedReward{node.index, {operands[0]}, node.op == Op::kRewardUpTo};
    case Op::kRewardPeak:
    case Op::kRewardPeakTime:
      return TimedReward{node.index, {operands[0]}, false, true, node.op == Op::kRewardPeakTime};
    case Op::kRewardUntil: return RewardToGoal{node.index, operands[0]};
    case Op::kCoSafe:
    case Op::kNotCoSafe: return CoSafeEvent{operands[0], node.op == Op::kNotCoSafe};
    case Op::kRewardCoSafe: return CoSafeReward{node.index, operands[0]};
    default: assert(node.op == Op::kRewardLongRun); return LongRunReward{node.index};
  }
}

Expr formula_of(const Query& query, const Location& where) {
  const auto event = [](const Expr& states, bool is_negated) {
    return is_negated ? make(Op::kNot, {states}) : states;
  };
  return match(
      query,
      [&](const Until& q) {
        return make(q.is_negated ? Op::kNotUntil : Op::kUntil,
                    {q.stay, q.goal, q.from.expression, q.to.expression}, where);
      },
      [&](const Next& q) { return make(Op::kNext, {event(q.goal, q.is_negated)}, where); },
      [&](const LongRunShare& q) { return make(Op::kLongRun, {event(q.states, q.is_negated)}, where); },
      [&](const TimedReward& q) {
        return make(q.is_cumulative  ? Op::kRewardUpTo
                    : q.is_peak_time ? Op::kRewardPeakTime
                    : q.is_peak      ? Op::kRewardPeak
                                     : Op::kRewardAt,
                    {q.time.expression}, where, q.structure);
      },
      [&](const RewardToGoal& q) { return make(Op::kRewardUntil, {q.goal}, where, q.structure); },
      [&](const CoSafeEvent& q) {
        return make(q.is_negated ? Op::kNotCoSafe : Op::kCoSafe, {q.path}, where);
      },
      [&](const CoSafeReward& q) { return make(Op::kRewardCoSafe, {q.path}, where, q.structure); },
      [&](const LongRunReward& q) { return make(Op::kRewardLongRun, {}, where, q.structure); });
}

bool is_reward(const Query& query) {
  return std::visit(
      [](const auto& q) {
        return requires { q.structure; };
      },
      query);
}

std::vector<Expr> conditions_of(const Query& query) {
  using Conditions = std::vector<Expr>;
  return match(
      query,
      [](const Until& q) {
        return Conditions{q.stay, q.goal};
      },
      [](const Next& q) { return Conditions{q.goal}; },
      [](const LongRunShare& q) { return Conditions{q.states}; },
      [](const CoSafeEvent& q) { return state_formulas_in(q.path); },
      [](const CoSafeReward& q) { return state_formulas_in(q.path); },
      [](const RewardToGoal& q) { return Conditions{q.goal}; }, [](const auto&) { return Conditions{}; });
}

bool is_co_safe(const Query& query) {
  return std::holds_alternative<CoSafeEvent>(query) || std::holds_alternative<CoSafeReward>(query);
}

std::optional<Time> end_of(const Query& query) {
  if (const auto* until = std::get_if<Until>(&query)) return until->to;
  if (const auto* reward = std::get_if<TimedReward>(&query)) return reward->time;
  return std::nullopt;
}

Query complement_of(Query probability) {
  assert(!is_reward(probability));
  std::visit(
      [](auto& q) {
        if constexpr (requires { q.is_negated; }) q.is_negated = !q.is_negated;
      },
      probability);
  return probability;
}

}  // namespace ratebound
