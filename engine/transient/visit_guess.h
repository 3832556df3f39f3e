// Guesses which states a chain will visit. No bound rests on it.
#pragma once

#include <optional>

#include "engine/transient/forward.h"

namespace ratebound {

struct VisitQuestion {
  double horizon = 0;
  double leak = 0;       // How often all other states together may be entered.
  std::size_t most = 0;  // More states would be of no use.
  unsigned sweeps = 0;   // A power of two. Each costs a few steps of uniformisation.
};

[[nodiscard]] std::optional<StateSet> guess_visited_states(const RateLayout& layout, const LaneVector& table,
                                                           const StateSet& live, const MassVector& start,
                                                           const VisitQuestion& question);

}  // namespace ratebound
