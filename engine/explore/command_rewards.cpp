#include "engine/explore/command_rewards.h"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <utility>

namespace ratebound {
namespace {

Expr sum_of(std::span<const RewardItem> items) {
  std::vector<Expr> terms{literal(0)};
  for (const RewardItem& item : items) {
    terms.push_back(make(Op::kIf, {item.guard, item.value, literal(0)}, item.value->where));
  }
  return make(Op::kAdd, std::move(terms), items.empty() ? Location{} : items[0].value->where);
}

}  // namespace

CommandRewards::CommandRewards(const Model& model, const RewardStructure& structure, Generator& generator)
    : model_(model),
      generator_(generator),
      in_state_(sum_of(structure.state_items), generator.layout, generator.values),
      per_transition_(structure.per_transition),
      variables_(model.variables.size()),
      transients_(model.transient_defaults.size()) {
  std::map<int, std::vector<RewardItem>> items;
  for (const RewardItem& item : structure.transition_items) items[item.action].push_back(item);
  for (const auto& [action, matching] : items) {
    by_action_.try_emplace(action, sum_of(matching), generator.layout, generator.values);
  }
  if (structure.entered) entered_.emplace(structure.entered, generator.layout, generator.values);
  if (!per_transition_) return;
  visit(per_transition_, [&](const Expr& part) {
    if (part->op == Op::kTransient) transients_read_.push_back(part->index);
  });
}

Symbolic CommandRewards::transient_reward(State source, std::span<const Move* const> parts) {
  ValueTable& values = generator_.values;
  for (std::size_t i = 0; i < variables_.size(); ++i) {
    variables_[i] = static_cast<double>(generator_.layout.fields()[i].read(source));
  }
  for (const int transient : transients_read_) {
    const Assignment* assigned = nullptr;
    for (const Move* part : parts) {
      for (const Assignment& assignment : part->branch->transients) {
        if (assignment.variable != transient) continue;
        if (assigned != nullptr) {
          throw InputError(assignment.where, "two synchronising edges assign this transient variable");
        }
        assigned = &assignment;
      }
    }
    const Expr& value = assigned != nullptr ? assigned->value : model_.transient_defaults[transient];
    transients_[transient] = values.specialise(*value, {variables_});
  }
  const Symbolic reward = values.specialise(*per_transition_, {variables_, transients_});
  if (!std::isfinite(reward.coefficient)) {
    throw InputError(per_transition_->where,
                     fmt::format("this reward is not finite: {}", reward.coefficient));
  }
  return reward;
}

void CommandRewards::add_transition(State source, State target, int action, ValueId rate,
                                    std::span<const Move* const> parts) {
  ValueTable& values = generator_.values;
  Symbolic reward;
  if (const auto items = by_action_.find(action); items != by_action_.end())
    reward = values[items->second(source)];
  if (per_transition_ &&
      (!entered_ || ((*entered_)(source) == kZeroValue && (*entered_)(target) != kZeroValue))) {
    try {
      reward = values.add(reward, transient_reward(source, parts));
    } catch (const InputError& error) {
      throw in_state(error, generator_.layout, source);
    }
  }
  if (!reward.is_zero()) earned_ = values.add(earned_, values.multiply(reward, values[rate]));
}

RewardRate CommandRewards::finish(State source) {
  ValueTable& values = generator_.values;
  const ValueId state = in_state_(source);
  if (earned_.is_zero()) return {state, state};
  return {state, values.intern(values.add(values[state], std::exchange(earned_, {})))};
}

}  // namespace ratebound
