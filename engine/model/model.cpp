#include "engine/model/model.h"

#include <fmt/format.h>
#include <algorithm>

namespace ratebound {

void for_each_expression(RewardStructure& reward, const std::function<void(Expr&)>& visitor) {
  for (auto* items : {&reward.state_items, &reward.transition_items}) {
    for (RewardItem& item : *items) {
      visitor(item.guard);
      visitor(item.value);
    }
  }
  if (reward.per_transition) visitor(reward.per_transition);
  if (reward.entered) visitor(reward.entered);
}

void for_each_expression(Model& model, const std::function<void(Expr&, Role)>& visitor) {
  const auto offer = [&](Expr& expr, Role role) {
    if (expr) visitor(expr, role);
  };
  for (Variable& variable : model.variables) {
    for (Expr* expr : {&variable.low, &variable.high, &variable.initial}) offer(*expr, Role::kStructure);
  }
  offer(model.initial_states, Role::kStructure);
  for (Module& module : model.modules) {
    for (Command& command : module.commands) {
      offer(command.guard, Role::kStructure);
      for (Branch& branch : command.branches) {
        offer(branch.rate, Role::kRate);
        for (Assignment& assignment : branch.assignments) offer(assignment.value, Role::kStructure);
        for (Assignment& assignment : branch.transients) offer(assignment.value, Role::kTransient);
      }
    }
  }
  for (Expr& value : model.transient_defaults) offer(value, Role::kTransient);
  for (RewardStructure& reward : model.rewards) {
    for_each_expression(reward, [&](Expr& expr) {
      offer(expr, &expr == &reward.entered ? Role::kStructure : Role::kReward);
    });
  }
  for (TimedAction& timed : model.schedule.actions) {
    offer(timed.period, Role::kSchedule);
    for (Expr& time : timed.times) offer(time, Role::kSchedule);
  }
  for (Profile& profile : model.schedule.profiles) offer(profile.factor, Role::kSchedule);
  for (auto* definitions : {&model.names, &model.labels}) {
    for (auto& [name, expr] : *definitions) offer(expr, Role::kDefinition);
  }
}

bool has_unbounded_variable(const Model& model) { return std::ranges::any_of(model.variables, is_unbounded); }

bool has_immediate_edges(const Model& model) {
  for (const Module& module : model.modules) {
    for (const Command& command : module.commands) {
      if (!command.branches.empty() && command.branches[0].immediate_edge != 0) return true;
    }
  }
  return false;
}

std::string bad_rate_message(const Model& model, int action, bool is_finite, std::string_view value) {
  return fmt::format("the rate of {} is {}: {}",
                     action == kSilent ? "this command" : "'" + model.actions[action] + "'",
                     is_finite ? "negative" : "not finite", value);
}

}  // namespace ratebound
