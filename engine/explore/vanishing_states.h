// A Markov automaton without choices as a CTMC.
//
// A state is *vanishing* if an edge without a rate is enabled in it. That edge is taken at once, before any
// with a rate, so no time is spent there. A transition into such a state is replaced by transitions to where
// it leads, as for stochastic Petri nets (Ajmone Marsan, Conte and Balbo, 1984).
#pragma once

#include <functional>

#include "engine/explore/generator.h"
#include "engine/explore/state_function.h"

namespace ratebound {

// What the measures would miss if a vanishing state were passed over.
struct PassingRules {
  Expr stop = boolean(false);  // A state that decides all measures stays. It must not be expanded.
  // Where the first holds in a vanishing state, the second must hold in the next.
  std::vector<std::pair<Expr, Expr>> implications;
};

class VanishingStates {
 public:
  // Appends the outcomes of a state's immediate edge, if it has one, with `weight` times their probabilities.
  using ImmediateStep = std::function<void(State state, ValueId weight, Successors& out)>;

  // The generator must outlive this.
  VanishingStates(const PassingRules& rules, Generator& generator, ImmediateStep step);

  // Follows the transitions from position `first` on until they end in states that stay. Throws InputError
  // if a measure would miss something, or if immediate edges form a loop.
  void pass_through(Successors& out, std::size_t first);

  // Throws InputError for a vanishing state.
  void require_tangible(State state);

 private:
  void check_passing(State before, State after);

  const StateLayout& layout_;
  ImmediateStep step_;
  StateFunction stops_;
  std::vector<std::pair<StateFunction, StateFunction>> implications_;
};

}  // namespace ratebound
