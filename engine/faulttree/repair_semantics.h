// What one failure or repair does to a fault tree whose elements can recover.
//
// Nothing is final there, so nothing is fail-safe or forgotten. In a TreeState, the count of a pand is the
// number of its first children whose latest failures came in order. That of a spare gate is past its last
// child while it uses none.
#pragma once

#include "engine/faulttree/semantics.h"

namespace ratebound {

// Whether the tree needs these rules rather than those of semantics.h: it has a repair, a test or a negation.
[[nodiscard]] bool is_reversible(const FaultTree& tree);

class RepairSemantics {
 public:
  using Outcomes = std::vector<std::pair<TreeState, double>>;

  // Both must outlive this.
  RepairSemantics(const FaultTree& tree, const Links& links);

  [[nodiscard]] TreeState initial_state() const;

  // The states after an event has got this status, with their probabilities: gates that want one spare in
  // the same step are equally likely to get it. There are none if a restriction forbids the step.
  [[nodiscard]] Outcomes change(const TreeState& before, int event, Status status) const;
  // The same after any events have changed in one step.
  [[nodiscard]] Outcomes follow(const TreeState& before, TreeState changed) const;

 private:
  void update_gates(const TreeState& before, TreeState& state) const;
  [[nodiscard]] std::size_t wanted_position(const TreeState& state, int gate) const;
  void use(TreeState& state, int gate, std::size_t position) const;
  void settle_spares(const TreeState& before, TreeState state, double chance, std::size_t moves,
                     Outcomes& outcomes) const;
  void activate(TreeState& state) const;

  const FaultTree& tree_;
  const Links& links_;
  std::vector<int> gates_, spare_gates_, restrictions_, triggered_;
};

}  // namespace ratebound
