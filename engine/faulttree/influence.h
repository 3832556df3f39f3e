// Which elements of a fault tree can affect when which others fail. Elements whose sets of influences are
// disjoint fail independently.
#pragma once

#include <span>
#include <vector>

#include "engine/faulttree/links.h"

namespace ratebound {

class Influence {
 public:
  // Both must outlive this.
  Influence(const FaultTree& tree, const Links& links);

  // Whether all that influences the element reaches the rest of the tree only through it.
  [[nodiscard]] bool is_self_contained(int element) const { return self_contained_[element]; }

  // Partitions a gate's children into groups that share no influence with each other, keeping their order.
  [[nodiscard]] std::vector<std::vector<int>> independent_groups(int gate) const;

  // The tree of all that influences the inputs, under a new top: at least `threshold` of them. Its numbering
  // depends on the structure alone, so that alike parts come out equal.
  [[nodiscard]] FaultTree part(std::span<const int> inputs, std::size_t threshold) const;

 private:
  void find_self_contained();

  const FaultTree& tree_;
  std::vector<std::vector<int>> direct_;
  std::vector<bool> self_contained_;
};

}  // namespace ratebound
