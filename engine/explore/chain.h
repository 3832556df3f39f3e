// A sparse parametric CTMC: one graph for all samples, whose rates refer to a ValueTable.
#pragma once

#include <map>
#include <vector>

#include "engine/explore/state_index.h"
#include "engine/explore/value_table.h"

namespace ratebound {

struct ChainRewards {
  std::vector<ValueId> state, total;  // By state; see RewardRate.
};

// An edge's rate is a ValueId.
struct Chain : Graph {
  StateLayout layout;
  ValueTable values;
  std::vector<Word> packed_states;
  std::vector<Edge> initial;             // Each state once, with its probability in place of a rate.
  bool has_initial_distribution = true;  // False for several initial states without weights.
  StateSet unexplored;                   // These have no edges and no rewards here, but may in the model.
  std::map<int, ChainRewards> rewards;   // By reward structure.
  std::size_t ordered_modules = 0;       // As in Generator, like the next.
  bool starts_at_random = false;

  [[nodiscard]] State state(StateId id) const {
    return {packed_states.data() + id * layout.words(), layout.words()};
  }
  [[nodiscard]] bool is_deadlock(StateId id) const { return out(id).empty() && unexplored[id] == 0; }
};

// Adds to the weight of an initial state. Those must come first, and each for the first time in its turn.
void add_initial_weight(Chain& chain, StateId state, ValueId weight, ValueTable& values);

// Closes the row that is being built, where many of its edges are the same. Two of those become one of twice
// the rate, which unlike a sum of more does not round.
void end_row_of_merged_states(Graph& graph, ValueTable& values);

// The states in which a Boolean expression holds. It may use "init", "deadlock" and kFrontier, but no
// parameter and no P, S, R or filter operator.
[[nodiscard]] StateSet satisfying_states(const Chain& chain, const Expr& condition);

// The same for an expression of any type, as one number a state.
[[nodiscard]] std::vector<double> state_values(const Chain& chain, const Expr& expression);

// Whether those two functions can evaluate it.
[[nodiscard]] bool is_state_expression(const Expr& expression);

// A number for each state, such that a command changes all of them by the same amount: its variables as
// digits. None if they do not fit into a word, even within the ranges that they really take.
[[nodiscard]] std::vector<Word> keys_of(const Chain& chain);

}  // namespace ratebound
