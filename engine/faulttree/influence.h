// Which elements of a fault tree can affect when which others fail. Elements whose sets of influences are
// disjoint fail independently.
#pragma once

#include <span>
#include <vector>

#include "engine/faulttree/links.h"

namespace ratebound {

using Influences = std::vector<std::vector<int>>;  // By element, those that act on it directly.

[[nodiscard]] Influences direct_influences(const FaultTree& tree, const Links& links);

// The element and all that influences it, ascending.
[[nodiscard]] std::vector<int> influences_of(const Influences& influences, int element);

// Partitions the elements into groups that share no influence with each other, keeping their order.
[[nodiscard]] std::vector<std::vector<int>> independent_groups(const Influences& influences,
                                                               std::span<const int> elements);

// The tree of all that influences the outputs, of which the first is its top. Its numbering depends on the
// structure alone, so that alike parts come out equal.
[[nodiscard]] FaultTree part_of(const FaultTree& tree, const Influences& influences,
                                std::span<const int> outputs);

// The same for the tree's own outputs. Its gates need not come after their children yet.
[[nodiscard]] FaultTree pruned(const FaultTree& tree);

}  // namespace ratebound
