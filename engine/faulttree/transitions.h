// From one stable state of a fault tree to the next: a failure, a repair or a test, then all that
// dependencies make of it in no time.
//
// The order of dependent failures is not specified. Where it can matter (under a priority gate, a shared
// spare or a restriction) every order is followed. They must all lead to states with the same future,
// which is decided by bisimulation; with repairs, to the very same states. Otherwise the tree is no
// CTMC, and is refused.
#pragma once

#include <map>
#include <optional>

#include "engine/explore/value_table.h"
#include "engine/faulttree/proof_tests.h"
#include "engine/faulttree/repair_semantics.h"
#include "engine/faulttree/symmetry.h"

namespace ratebound {

// A rate or probability, with its value at one generic point of the parameters. Two rational functions that
// agree there are the same function, however differently they are written.
struct TreeWeight {
  Symbolic value{1};
  double generic = 1;
};

using TreeOutcomes = std::vector<std::pair<TreeState, TreeWeight>>;

class TreeTransitions {
 public:
  // Both must outlive this.
  TreeTransitions(const FaultTree& tree, ValueTable& values);

  // All throw InputError if the order of simultaneous failures matters, and LimitError if
  // there are too many.
  [[nodiscard]] TreeOutcomes initial_distribution();
  [[nodiscard]] TreeOutcomes rates_from(const TreeState& state);
  // At the instants of the timed actions, each of which marks its chances.
  [[nodiscard]] TreeOutcomes jumps_from(const TreeState& state);

  [[nodiscard]] const Links& links() const { return semantics_.links(); }

 private:
  using Future = std::vector<std::pair<std::size_t, double>>;  // Weights by class of equivalent states.
  struct Weights {
    TreeWeight active, dormant, repair;  // An event's rates.
    TreeWeight under_test;
    TreeWeight acts, does_not;  // A dependency's coin, or an event's share.
  };
  using Steps = EventSteps (*)(const Element&, ElementState);
  struct TestAction {
    TreeWeight mark;
    Steps steps = nullptr;
    std::vector<int> events;
  };

  [[nodiscard]] TreeWeight weight_of(const Expr& expr);
  [[nodiscard]] TreeWeight product(const TreeWeight& a, const TreeWeight& b);

  // The distributions after each way in which the event can fail; none if a restriction holds it back.
  void add_ways_to_fail(const TreeState& state, int event, std::vector<TreeOutcomes>& ways);
  [[nodiscard]] TreeOutcomes settle(TreeState state);
  [[nodiscard]] TreeOutcomes settle_each(RepairSemantics::Outcomes outcomes);
  // Adds the outcomes, each times `chance`.
  void merge(const TreeWeight& chance, TreeOutcomes&& outcomes, std::map<TreeState, TreeWeight>& merged);
  [[nodiscard]] TreeOutcomes branch(const TreeState& state, int dependency);
  [[nodiscard]] int ready_dependency(const TreeState& state) const;
  void act(TreeState& state, int dependency) const;
  [[nodiscard]] TreeOutcomes the_same(std::vector<TreeOutcomes> ways, std::span<const int> culprits);

  // These three are in test_transitions.cpp.
  void prepare_tests();
  // Appends what becomes of `changed` if each of the events takes one of its steps, all at once.
  void add_steps(const TreeState& before, TreeState changed, std::span<const int> events, Steps steps,
                 const TreeWeight& weight, TreeOutcomes& outcomes);
  // Returns whether the element has no other transitions.
  bool add_rates_of_tests(const TreeState& state, int element, TreeOutcomes& rates);

  [[nodiscard]] Future future_of(const TreeOutcomes& outcomes);
  [[nodiscard]] std::size_t class_of(const TreeState& state);
  void check_effort(std::size_t further_states = 0) const;

  const FaultTree& tree_;
  ValueTable& values_;
  TreeSemantics semantics_;
  std::optional<RepairSemantics> repairs_;  // If set, it takes the steps.
  Symmetries symmetries_;
  std::vector<Weights> weights_;
  std::vector<int> dependencies_, dependents_;
  std::map<int, TestAction> actions_;
  std::map<std::pair<Expr, bool>, TreeWeight> chances_;  // Of an EventStep.
  std::vector<bool> order_matters_;
  bool tosses_for_spares_;  // Otherwise it must not matter which gate gets a spare.
  std::map<TreeState, TreeOutcomes> branched_;
  std::map<TreeState, std::size_t> class_by_state_;
  std::map<std::pair<std::vector<bool>, Future>, std::size_t> class_by_future_;  // And by the failed outputs.
  std::size_t depth_ = 0;
};

}  // namespace ratebound
