// What one failure does to a fault tree in which nothing recovers, and what can be forgotten afterwards.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/faulttree/links.h"

namespace ratebound {

enum Status : std::uint16_t {
  kUp,
  kFailed,
  kFailSafe,   // It can never fail.
  kForgotten,  // It can no longer matter. A dependency that has acted is forgotten too.
};

struct ElementState {
  std::uint16_t status = kUp;
  std::uint16_t count = 0;    // An event's finished phases; the position of the child that a spare gate uses.
  std::uint16_t doomed = 0;   // An event that a dependency is about to fail, or would but for a restriction.
  std::uint16_t claimed = 0;  // A spare gate's child that some gate uses.
  std::uint16_t active = 0;   // The root of a module that has been activated.
  std::uint16_t test = 0;     // An event's TestState.

  auto operator<=>(const ElementState&) const = default;
};

using TreeState = std::vector<ElementState>;

[[nodiscard]] inline bool is_active(const FaultTree& tree, const TreeState& state, int element) {
  return tree[element].module == kNoElement || state[tree[element].module].active != 0;
}

// Each active one of the gates activates the child that it uses.
void activate_used_modules(const FaultTree& tree, std::span<const int> spare_gates, TreeState& state);

// Two spare gates wanted one child in the same step, and `gate` did not get it.
struct Contest {
  int gate = kNoElement;
  int child = kNoElement;
};

class TreeSemantics {
 public:
  // The tree must outlive this.
  explicit TreeSemantics(const FaultTree& tree);

  [[nodiscard]] const Links& links() const { return links_; }
  [[nodiscard]] TreeState initial_state();
  // Fails an event and updates all gates, children first. Returns false, leaving `state` in pieces, if a
  // restriction forbids the step. Contests are appended to `contests`, except that `favoured` wins its own.
  bool fail(TreeState& state, int event, std::vector<Contest>& contests, const Contest& favoured = {});

  // Resets all that can no longer affect an output, so that states with the same future are equal.
  void forget(TreeState& state);

 private:
  [[nodiscard]] Status priority_status(const TreeState& state, const Element& gate) const;
  [[nodiscard]] Status claim(TreeState& state, int gate, std::vector<Contest>& contests,
                             const Contest& favoured);
  [[nodiscard]] bool breaks(const TreeState& state, const Element& restriction) const;

  void need(int element);
  void need_inputs_of(const TreeState& state, int element);
  void need_restrictions_above(const TreeState& state, int event);

  const FaultTree& tree_;
  Links links_;
  std::vector<int> spare_gates_, restrictions_;

  // Scratch.
  std::vector<std::uint8_t> changed_, claimed_now_, marks_;
  std::vector<int> pending_, climbing_;
};

}  // namespace ratebound
