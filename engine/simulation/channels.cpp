#include "engine/simulation/channels.h"
#include "engine/partial/joint_moves.h"

#include <set>

namespace ratebound {
namespace {

// That is an error, which a Generator names once the move fires.
bool assigns_twice(const JointMove& move) {
  std::set<int> variables, transients;
  for (const Branch* branch : move.branches) {
    for (const Assignment& each : branch->assignments) {
      if (!variables.insert(each.variable).second) return true;
    }
    for (const Assignment& each : branch->transients) {
      if (!transients.insert(each.variable).second) return true;
    }
  }
  return false;
}

Expr after_move(const Expr& condition, const JointMove& move) {
  const std::vector<Assignment> assignments = move.assignments();
  return rewrite(condition, [&](const Expr& part) -> Expr {
    if (part->op != Op::kVariable) return nullptr;
    const auto found = std::ranges::find(assignments, part->index, &Assignment::variable);
    return found != assignments.end() ? found->value : part;
  });
}

Expr only_if(const Expr& condition, const Expr& value) {
  return make(Op::kIf, {condition, value, literal(0)}, value->where);
}

Expr total_of(std::vector<Expr> terms) {
  return terms.empty() ? literal(0) : terms.size() == 1 ? terms[0] : make(Op::kAdd, std::move(terms));
}

// Null if it earns nothing.
Expr earned_by(const JointMove& move, const RewardStructure& structure, const Model& model) {
  std::vector<Expr> terms;
  for (const RewardItem& item : structure.transition_items) {
    if (item.action == move.action) terms.push_back(only_if(item.guard, item.value));
  }
  if (structure.per_transition) {
    const Expr& set = structure.entered;
    const Expr counts = set ? make(Op::kAnd, {make(Op::kNot, {set}), after_move(set, move)}) : boolean(true);
    terms.push_back(only_if(counts, with_transients(structure.per_transition, move, model)));
  }
  return terms.empty() ? nullptr : total_of(std::move(terms));
}

RewardRates reward_rates(int index, std::span<const JointMove> moves, const Model& model,
                         const Slots& slots) {
  const RewardStructure& structure = model.rewards[index];
  std::vector<Expr> terms;
  terms.reserve(structure.state_items.size());
  for (const RewardItem& item : structure.state_items) terms.push_back(only_if(item.guard, item.value));
  const Expr in_state = total_of(terms);
  for (const JointMove& move : moves) {
    const Expr earned = earned_by(move, structure, model);
    if (!earned) continue;
    const Expr mark = model.schedule.is_timed(move.action)
                          ? reference(Op::kInstant, move.action, Type::kReal, "")
                          : literal(1);
    terms.push_back(only_if(move.guard, make(Op::kMultiply, {move.rate, earned, mark})));
  }
  return {slots.bound(in_state), slots.enclosed(total_of(std::move(terms)))};
}

}  // namespace

void ChannelSet::add(Channel channel, const Expr& rate, bool is_timed, const Slots& slots) {
  channel.rate = slots.enclosed(rate);
  if (!channel.rate.is_sharp()) channel.rate.low = make(Op::kMax, {channel.rate.low, literal(0)});
  (is_timed ? timed : flowing).push_back(std::move(channel));
}

void ChannelSet::complete(const Slots& slots) {
  static const Expr one = literal(1);
  rewards.push_back({one, {one, one, one}});
  if (!slots.has_smooth_profiles()) return;
  std::vector<Expr> gaps;
  for (const Channel& channel : flowing) {
    if (!channel.rate.is_sharp())
      gaps.push_back(
          only_if(channel.guard, make(Op::kAdd, {channel.rate.high, make(Op::kNegate, {channel.rate.low})})));
  }
  doubt = total_of(std::move(gaps));
}

std::optional<FlatModel> flattened(const Problem& problem, const Slots& slots, bool counts_jumps) {
  const Model& model = problem.model;
  if (!problem.has_commands() || has_immediate_edges(model)) return std::nullopt;
  const std::optional<std::vector<JointMove>> moves = joint_moves(model);
  if (!moves || std::ranges::any_of(*moves, assigns_twice)) return std::nullopt;
  FlatModel flat;
  std::vector<Expr> blocked{boolean(true)};
  for (const JointMove& move : *moves) {
    Channel channel{
        .guard = slots.bound(move.guard), .action = move.action, .where = move.branches[0]->where};
    for (const auto& [variable, value, where] : move.assignments()) {
      if (value->op != Op::kVariable || value->index != variable)
        channel.assignments.push_back({variable, slots.bound(value), where});
    }
    // A profile that is 0 for a while makes no deadlock.
    const Expr rate =
        rewrite(move.rate, [](const Expr& part) { return part->op == Op::kProfile ? literal(1) : nullptr; });
    blocked.push_back(make(Op::kEqual, {only_if(move.guard, rate), literal(0)}));
    const bool is_timed = model.schedule.is_timed(move.action);
    if (is_timed || counts_jumps || !channel.assignments.empty())
      flat.channels.add(std::move(channel), move.rate, is_timed, slots);
  }
  flat.is_deadlock = make(Op::kAnd, std::move(blocked));
  for (const int index : rewards_used(problem.measures))
    flat.channels.rewards.push_back(reward_rates(index, *moves, model, slots));
  flat.channels.complete(slots);
  return flat;
}

}  // namespace ratebound
