// Where a partial model leaks. This only steers its growth: no bound rests on it.
#pragma once

#include "engine/csl/chain_context.h"

namespace ratebound {

// About how often each state is entered by paths that begin at the rates `starts`, and end outside `moving`.
// Every state of that must have a way out.
[[nodiscard]] std::vector<double> rough_flows(const ChainContext& context, const LaneVector& rates,
                                              const StateSet& moving, std::vector<double> starts,
                                              const Monitor& monitor);

struct Escape {
  // For each state, about the probability that a path which matters ends there because the
  // state is unexplored.
  std::vector<double> by_state;
  // The share of the time that such paths spend outside. It shows a part's progress while nearly all still
  // escape in the end.
  double share_of_time = 0;
  double horizon = 0;  // The latest time that matters.
};

// The formula has no parameters; `parameters` give the rates. Masses below `tolerance` may be noise.
[[nodiscard]] Escape escaping_mass(const ChainContext& context, const Expr& formula,
                                   std::span<const double> parameters, double tolerance,
                                   const Monitor& monitor);

}  // namespace ratebound
