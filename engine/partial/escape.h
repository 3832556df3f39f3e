// Where a partial model leaks. This only steers its growth: no bound rests on it.
#pragma once

#include "engine/csl/chain_context.h"

namespace ratebound {

struct Escape {
  // For each state, about the probability that a path which matters ends there because the
  // state is unexplored.
  std::vector<double> by_state;
  // The share of the time that such paths spend outside. It shows a part's progress while nearly all still
  // escape in the end.
  double share_of_time = 0;
};

// The formula has no parameters; `parameters` give the rates.
[[nodiscard]] Escape escaping_mass(const ChainContext& context, const Expr& formula,
                                   std::span<const double> parameters, const Monitor& monitor);

}  // namespace ratebound
