// Adds up what one reward structure earns in a state and on its transitions.
#pragma once

#include <unordered_map>

#include "engine/explore/enabled_moves.h"
#include "engine/explore/generator.h"
#include "engine/explore/state_function.h"

namespace ratebound {

class CommandRewards {
 public:
  CommandRewards(const Model& model, const RewardStructure& structure, Generator& generator);

  [[nodiscard]] bool rewards_transitions() const { return !by_action_.empty() || per_transition_; }
  // Call for each transition out of a state, and then finish().
  void add_transition(State source, State target, int action, ValueId rate,
                      std::span<const Move* const> parts);
  [[nodiscard]] bool has_transition_rewards() const {
    return !earned_.is_zero();
  }  // Since the last finish().
  [[nodiscard]] RewardRate finish(State source);

 private:
  Symbolic transient_reward(State source, std::span<const Move* const> parts);

  const Model& model_;
  Generator& generator_;
  StateFunction in_state_;
  std::unordered_map<int, StateFunction> by_action_;
  Expr per_transition_;
  std::optional<StateFunction> entered_;
  std::vector<int> transients_read_;
  std::vector<double> variables_;
  std::vector<Symbolic> transients_;
  Symbolic earned_;
};

}  // namespace ratebound
