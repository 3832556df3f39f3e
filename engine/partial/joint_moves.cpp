#include "engine/partial/joint_moves.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace ratebound {
namespace {

constexpr std::size_t kMostMoves = 10'000;

// Each of `before` with each branch of the module that has the action.
std::vector<JointMove> joined_with(std::span<const JointMove> before, const Module& module, int action) {
  std::vector<JointMove> joint;
  for (const Command& command : module.commands) {
    if (command.action != action) continue;
    for (const Branch& branch : command.branches) {
      for (JointMove move : before) {
        if (joint.size() > kMostMoves) return joint;
        move.guard = make(Op::kAnd, {move.guard, command.guard});
        move.rate = move.branches.empty() ? branch.rate : make(Op::kMultiply, {move.rate, branch.rate});
        move.branches.push_back(&branch);
        joint.push_back(std::move(move));
      }
    }
  }
  return joint;
}

}  // namespace

std::vector<Assignment> JointMove::assignments() const {
  std::vector<Assignment> all;
  for (const Branch* branch : branches)
    all.insert(all.end(), branch->assignments.begin(), branch->assignments.end());
  return all;
}

std::optional<std::vector<JointMove>> joint_moves(const Model& model) {
  std::vector<JointMove> all;
  for (const Module& module : model.modules)
    std::ranges::move(joined_with(std::vector<JointMove>(1), module, kSilent), std::back_inserter(all));
  for (const Synchronisation& together : model.synchronisations) {
    std::vector<JointMove> joint{{.action = together.action}};
    for (const auto& [module, action] : together.participants) {
      joint = joined_with(joint, model.modules[module], action);
      if (all.size() + joint.size() > kMostMoves) return std::nullopt;
    }
    std::ranges::move(joint, std::back_inserter(all));
  }
  return all.size() > kMostMoves ? std::nullopt : std::optional(std::move(all));
}

Expr with_transients(const Expr& reward, const JointMove& move, const Model& model) {
  return rewrite(reward, [&](const Expr& part) -> Expr {
    if (part->op != Op::kTransient) return nullptr;
    for (const Branch* branch : move.branches) {
      const auto given = std::ranges::find(branch->transients, part->index, &Assignment::variable);
      if (given != branch->transients.end()) return given->value;
    }
    return model.transient_defaults[part->index];
  });
}

StateBox where_it_fires(const JointMove& move, const StateBox& reachable) {
  StateBox box = reachable.where(move.guard);
  for (const Expr& factor : operands_of(Op::kMultiply, move.rate)) {
    if (factor->op == Op::kVariable) box = box.where(make(Op::kNotEqual, {factor, literal(0)}));
  }
  return box;
}

// Counts are declared as `int`, but are never negative. That is assumed of all that start so, and withdrawn
// from those that some move may break, until the rest hold by induction.
StateBox reachable_box(const Model& model, std::span<const double> parameters,
                       std::span<const JointMove> moves) {
  const StateBox declared(model, parameters);
  StateBox box = declared;
  for (int i = 0; i < std::ssize(model.variables); ++i) {
    const Expr& initial = model.variables[i].initial;
    if (initial && declared.range(initial).low >= 0) box[i].low = std::max(box[i].low, 0.);
  }
  for (bool again = true; std::exchange(again, false);) {
    for (const JointMove& move : moves) {
      const StateBox source = where_it_fires(move, box);
      for (const Branch* branch : move.branches) {
        for (const auto& [variable, value, where] : branch->assignments) {
          if (box[variable].low == declared[variable].low || source.range(value).low >= 0) continue;
          box[variable] = declared[variable];
          again = true;
        }
      }
    }
  }
  return box;
}

Majorant earning_of(const Model& model, int structure, bool with_transitions,
                    std::span<const JointMove> moves, const StateBox& reachable) {
  const RewardStructure& reward = model.rewards[structure];
  Majorant sum;
  for (const RewardItem& item : reward.state_items)
    sum = plus(std::move(sum), reachable.where(item.guard).majorant(item.value));
  for (const JointMove& move : moves.first(with_transitions ? moves.size() : 0)) {
    const StateBox source = where_it_fires(move, reachable);
    const auto add = [&](const Expr& value) {
      sum = plus(std::move(sum), times(source.majorant(value), source.majorant(move.rate)));
    };
    for (const RewardItem& item : reward.transition_items) {
      if (item.action == move.action) add(item.value);
    }
    if (reward.per_transition) add(with_transients(reward.per_transition, move, model));
  }
  return sum;
}

}  // namespace ratebound
