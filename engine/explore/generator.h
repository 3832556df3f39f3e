// A model as a successor function: all that the explorer knows of guarded commands and of fault trees.
#pragma once

#include <vector>

#include "engine/explore/state_layout.h"
#include "engine/explore/value_table.h"

namespace ratebound {

// What one reward structure earns per unit of time in one state.
struct RewardRate {
  ValueId state = kZeroValue;  // State rewards alone, which is what I=t reads.
  ValueId total = kZeroValue;  // Plus each transition's reward times its rate.
};

struct Successors {
  std::vector<Word> states;         // One after another. A state may recur.
  std::vector<ValueId> rates;       // Never kZeroValue, except as the weight of an initial state.
  std::vector<RewardRate> rewards;  // Of the source state, one for each of Generator::rewards.

  void clear() {
    states.clear();
    rates.clear();
    rewards.clear();
  }
};

class Generator {
 public:
  Generator() = default;
  Generator(const Generator&) = delete;
  Generator& operator=(const Generator&) = delete;
  virtual ~Generator() = default;

  // Appends the initial states. Returns true if `rates` are their probabilities, false if
  // they are a mere set.
  virtual bool initial_states(Successors& out, std::size_t max_states) = 0;
  // Appends the transitions out of a state, and its rewards. Throws InputError for a fault of the model.
  virtual void successors(State state, Successors& out) = 0;

  StateLayout layout;               // Field i is what a kVariable node with index i reads.
  ValueTable values;                // Grows as states are expanded.
  std::vector<int> rewards;         // The reward structures that successors() reports.
  std::size_t ordered_modules = 0;  // If there are any, a state stands for all their orders.
  // Whether the initial states are the outcomes of the model's own first step, which takes no time. A
  // threshold is then about their mean, and not about each of them.
  bool starts_at_random = false;
};

}  // namespace ratebound
