// Splits a fault tree into independent sources of failure, and the Boolean function that joins them.
//
// Static gates, and dependencies between their events, ask only what is failed at a time t, not in which
// order it failed. They become one decision diagram, shared events included. Its variables are single events,
// the coins of dependencies, and the outcomes of the parts that need a Markov chain.
#pragma once

#include <optional>
#include <vector>

#include "engine/faulttree/chain_parts.h"
#include "engine/faulttree/decision_diagram.h"

namespace ratebound {

// An event takes one variable of the diagram. A part takes one for each outcome but the last: the first of
// them that is true is the outcome.
struct FailureSource {
  // With its own `probability` of having failed at the start. A coin is such an event without a rate.
  Element event;
  std::optional<std::size_t> part;   // In its place. Alike parts are independent, but share one entry.
  std::vector<std::string> outputs;  // The names of that part's.
};

struct Decomposition {
  std::vector<FailureSource> sources;  // In the order of their variables.
  std::vector<ChainPart> parts;
  Diagram diagram;
};

// What is asked of an element at a time: whether it is failed, or whether it ever has been.
struct TreeQuestion {
  int element = 0;
  bool is_first_failure = false;
  auto operator<=>(const TreeQuestion&) const = default;
};

// An event that is certain to be failed, or to be up, can shrink the diagram a great deal. But it has an
// importance and cut sets.
enum class CertainEvents : std::uint8_t { kConstants, kVariables };

// Throws LimitError if the diagram grows too large.
[[nodiscard]] Decomposition decompose(const FaultTree& tree, const TreeQuestion& question,
                                      const Monitor& monitor,
                                      CertainEvents certain = CertainEvents::kConstants);

}  // namespace ratebound
