// What an infinite model does far from the states that were built, shown from its commands.
//
// A *potential* W gives each state a height: a weighted sum of its variables, plus an offset for each of
// their small values. With V = exp(W), the *drift* Q V says how fast the mean of V changes. A linear program
// proposes W, and the drift is then checked in each cell of cells.h. That check alone is the proof.
//
// Inwards: if Q V <= -c V outside a finite *core* and the goal, then a path from x gathers ∫ V dt <= V(x) / c
// in the mean until it is in either (Meyn and Tweedie, "Stability of Markovian processes III", 1993). Since V
// outgrows every polynomial, that bounds the time and all rewards. Dayar, Hermanns, Spieler and Wolf,
// "Bounding the equilibrium distribution of Markov population models", 2011, use such a core.
//
// Outwards: the weights are negative. If Q V <= 0 wherever a weighted variable is large, and no goal lies
// there, then V is a supermartingale. So a path from x reaches the goal with a probability of at most V(x)
// over the least V of the other cells.
#pragma once

#include <algorithm>
#include <functional>

#include "engine/explore/state_layout.h"
#include "engine/partial/cells.h"

namespace ratebound {

struct Potential {
  std::vector<double> least, weights;  // By variable: its least value, and the weight of what lies above.
  std::map<std::pair<int, double>, double> offsets;  // By variable and value. None is negative.

  [[nodiscard]] double at(const std::function<double(int variable)>& value_of) const;
  // At least exp(W + shift).
  [[nodiscard]] double exponential(const StateLayout& layout, State state, double shift = 0) const;
};

struct InwardDrift {
  Potential potential;  // It is never negative.
  double rate = 0;      // c
  std::size_t cells = 0;
  bool is_finite = false;  // The cells show that the model is. Then there is nothing else.

  struct CoreCell {
    std::vector<Range> box;
    Affine excess;  // Where this is positive, a state is in the core. It falls in each large variable.
  };
  std::vector<CoreCell> core;
  std::vector<double> largest;  // By variable: the largest absolute value that it has while it is not large.

  // Calls `visitor` with the values of each state of the core, as long as that returns true.
  [[nodiscard]] bool for_each_core_state(const std::function<bool(std::span<const double>)>& visitor) const;
  // A number K such that no state earns more than K V per unit of time. It may be infinite.
  [[nodiscard]] double earning_factor(const Model& model, int structure) const;
};

// For a model without parameters. Nothing if no potential was found.
[[nodiscard]] std::optional<InwardDrift> find_inward_drift(const Model& model, const Expr& goal);

struct OutwardDrift {
  Potential potential;
  double lowest = 0;  // W of the cells where the drift is not known, at least.

  // At least the probability of ever reaching the goal.
  [[nodiscard]] double chance(const StateLayout& layout, State state) const {
    return std::min(1., potential.exponential(layout, state, -lowest));
  }
};

[[nodiscard]] std::optional<OutwardDrift> find_outward_drift(const Model& model,
                                                             std::span<const double> parameters,
                                                             const Goal& goal);

}  // namespace ratebound
