#include "engine/simulation/channels.h"

#include <set>

namespace ratebound {
namespace {

// With more, it pays to find the enabled ones in each state.
constexpr std::size_t kMaxChannels = 20'000;

// Branches that fire together.
struct JointBranch {
  std::vector<Expr> guards{boolean(true)}, rates;
  std::vector<Assignment> assignments, transients;
  int action = kSilent;
  Location where;

  [[nodiscard]] JointBranch with(const Command& command, const Branch& branch) const {
    JointBranch joint = *this;
    joint.guards.push_back(command.guard);
    joint.rates.push_back(branch.rate);
    joint.assignments.insert(joint.assignments.end(), branch.assignments.begin(), branch.assignments.end());
    joint.transients.insert(joint.transients.end(), branch.transients.begin(), branch.transients.end());
    if (rates.empty()) joint.where = branch.where;
    return joint;
  }
  [[nodiscard]] Expr guard() const { return make(Op::kAnd, guards, where); }
  [[nodiscard]] Expr rate() const { return rates.size() == 1 ? rates[0] : make(Op::kMultiply, rates, where); }
};

bool assigns_twice(std::span<const Assignment> assignments) {
  std::set<int> targets;
  return !std::ranges::all_of(assignments,
                              [&](const Assignment& each) { return targets.insert(each.variable).second; });
}

std::optional<std::vector<JointBranch>> joint_branches(const Model& model) {
  std::vector<JointBranch> all;
  std::map<std::pair<int, int>, std::vector<const Command*>> commands;  // By module and action.
  for (int m = 0; m < std::ssize(model.modules); ++m) {
    for (const Command& command : model.modules[m].commands) {
      commands[{m, command.action}].push_back(&command);
      if (command.action != kSilent) continue;
      for (const Branch& branch : command.branches) all.push_back(JointBranch().with(command, branch));
    }
  }
  for (const auto& [participants, action] : model.synchronisations) {
    std::vector<JointBranch> ways(participants.empty() ? 0 : 1, {.action = action});
    for (const auto& [module, own_action] : participants) {
      std::vector<JointBranch> longer;
      for (const Command* command : commands[{module, own_action}]) {
        for (const Branch& branch : command->branches) {
          for (const JointBranch& way : ways) longer.push_back(way.with(*command, branch));
          if (all.size() + longer.size() > kMaxChannels) return std::nullopt;
        }
      }
      ways = std::move(longer);
    }
    all.insert(all.end(), ways.begin(), ways.end());
  }
  const auto clashes = [](const JointBranch& each) {
    return assigns_twice(each.assignments) || assigns_twice(each.transients);
  };
  return std::ranges::any_of(all, clashes) ? std::nullopt : std::optional(std::move(all));
}

// With what the assignments put in the place of the nodes of this kind.
Expr assigned(const Expr& expr, Op kind, std::span<const Assignment> assignments,
              std::span<const Expr> otherwise) {
  return rewrite(expr, [&](const Expr& part) -> Expr {
    if (part->op != kind) return nullptr;
    const auto found = std::ranges::find(assignments, part->index, &Assignment::variable);
    return found != assignments.end() ? found->value : otherwise.empty() ? part : otherwise[part->index];
  });
}

Expr only_if(const Expr& condition, const Expr& value) {
  return make(Op::kIf, {condition, value, literal(0)}, value->where);
}

Expr total_of(std::vector<Expr> terms) {
  return terms.empty() ? literal(0) : terms.size() == 1 ? terms[0] : make(Op::kAdd, std::move(terms));
}

// Null if it earns nothing.
Expr earned_by(const JointBranch& branch, const RewardStructure& structure, const Model& model) {
  std::vector<Expr> terms;
  for (const RewardItem& item : structure.transition_items) {
    if (item.action == branch.action) terms.push_back(only_if(item.guard, item.value));
  }
  if (structure.per_transition) {
    const Expr& set = structure.entered;
    const Expr counts =
        set ? make(Op::kAnd, {make(Op::kNot, {set}), assigned(set, Op::kVariable, branch.assignments, {})})
            : boolean(true);
    terms.push_back(only_if(counts, assigned(structure.per_transition, Op::kTransient, branch.transients,
                                             model.transient_defaults)));
  }
  return terms.empty() ? nullptr : total_of(std::move(terms));
}

RewardRates reward_rates(int index, std::span<const JointBranch> branches, const Model& model,
                         const Slots& slots) {
  const RewardStructure& structure = model.rewards[index];
  std::vector<Expr> terms;
  terms.reserve(structure.state_items.size());
  for (const RewardItem& item : structure.state_items) terms.push_back(only_if(item.guard, item.value));
  const Expr in_state = total_of(terms);
  for (const JointBranch& branch : branches) {
    const Expr earned = earned_by(branch, structure, model);
    if (!earned) continue;
    std::vector<Expr> factors{branch.rate(), earned};
    if (model.schedule.is_timed(branch.action))
      factors.push_back(reference(Op::kInstant, branch.action, Type::kReal, ""));
    terms.push_back(only_if(branch.guard(), make(Op::kMultiply, std::move(factors))));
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
  const std::optional<std::vector<JointBranch>> branches = joint_branches(model);
  if (!branches) return std::nullopt;
  FlatModel flat;
  std::vector<Expr> blocked{boolean(true)};
  for (const JointBranch& branch : *branches) {
    Channel channel{.guard = slots.bound(branch.guard()), .action = branch.action, .where = branch.where};
    for (const auto& [variable, value, where] : branch.assignments) {
      if (value->op != Op::kVariable || value->index != variable)
        channel.assignments.push_back({variable, slots.bound(value), where});
    }
    // A profile that is 0 for a while makes no deadlock.
    const Expr rate = rewrite(
        branch.rate(), [](const Expr& part) { return part->op == Op::kProfile ? literal(1) : nullptr; });
    blocked.push_back(make(Op::kEqual, {only_if(branch.guard(), rate), literal(0)}));
    const bool is_timed = model.schedule.is_timed(branch.action);
    if (is_timed || counts_jumps || !channel.assignments.empty())
      flat.channels.add(std::move(channel), branch.rate(), is_timed, slots);
  }
  flat.is_deadlock = make(Op::kAnd, std::move(blocked));
  for (const int index : rewards_used(problem.measures))
    flat.channels.rewards.push_back(reward_rates(index, *branches, model, slots));
  flat.channels.complete(slots);
  return flat;
}

}  // namespace ratebound
