// Finds the parts of a fault tree that need a Markov chain: around a dynamic gate, a restriction, an
// inspection or a dormant event, all that influences it.
//
// The static gates above may read several elements of one part, such as the two modes of a mutex. They then
// condition on its outcome: which of those elements have failed. Where there would be too many outcomes, the
// part grows until one element stands for it.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/model/fault_tree.h"

namespace ratebound {

struct ChainPart {
  FaultTree tree;
  std::vector<std::uint64_t> outcomes;  // That may occur. Bit i says whether output i has failed.
  bool is_first_failure = false;        // Whether its top counts as failed from its first failure on.
};

struct PlacedPart {
  ChainPart part;
  std::vector<int> outputs;  // In the whole tree.
};

// Whether an event's only dependency, if any, is its own probability of having failed at the start.
[[nodiscard]] bool is_independent_event(const FaultTree& tree, const std::vector<int>& dependencies);

// The tree observes nothing but its top. It gains gates at its end, which stand for several children of
// another. With `first_failure`, its top becomes a gate that has failed if the old top ever has.
[[nodiscard]] std::vector<PlacedPart> find_chain_parts(FaultTree& tree, bool first_failure);

}  // namespace ratebound
