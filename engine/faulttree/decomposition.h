// Splits a fault tree into independent sources of failure, and the Boolean function that joins them.
//
// Static gates, and dependencies between their events, ask only what has failed by a time t, not in which
// order. They become one decision diagram, shared events included. Its variables are single lifetimes, the
// coins of dependencies, and the smallest parts that need a Markov chain.
#pragma once

#include <vector>

#include "engine/faulttree/decision_diagram.h"
#include "engine/model/fault_tree.h"

namespace ratebound {

struct FailureSource {
  enum class Kind { kLifetime, kCoin, kPart };
  Kind kind = Kind::kLifetime;
  Expr value;  // The rate of each phase, or the coin's probability.
  int phases = 1;
  std::size_t part = 0;  // Alike parts are independent variables, but share one entry of `parts`.
};

struct Decomposition {
  std::vector<FailureSource> sources;  // By variable of the diagram.
  std::vector<FaultTree> parts;
  Diagram diagram;
};

// Throws LimitError if the diagram grows too large.
[[nodiscard]] Decomposition decompose(const FaultTree& tree);

}  // namespace ratebound
