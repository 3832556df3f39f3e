// The schedule of a fault tree's chain. Tests are timed actions, one for all events that are tested at the
// same times. The hazard of a Weibull lifetime is a profile.
#pragma once

#include <map>

#include "engine/model/fault_tree.h"
#include "engine/model/problem.h"

namespace ratebound {

class TreeSchedule {
 public:
  // Gives a tested event its actions.
  void add_tests(Element& event);
  // Gives an event with a Weibull lifetime a rate in its place.
  void add_hazard(Element& event);

  // Sets the model's actions and schedule. At one instant, what may mend an event comes before
  // what may fail one.
  void write_to(Model& model) const;

 private:
  enum class Turn : std::uint8_t { kMending, kBeginning, kEnding };

  int action_at(Turn turn, const Expr& period, const Expr& first, const Element& event);

  std::map<std::pair<Turn, std::string>, TimedAction> actions_;
  std::vector<std::string> names_;
  std::vector<Profile> profiles_;
};

// Whether the element makes its chain depend on the clock.
[[nodiscard]] inline bool needs_schedule(const Element& element) {
  return element.is_tested() || element.law == Law::kWeibull;
}

// The same problem, ready to become one chain. One without a tree stays as it is, and so does one with a
// `start` in its chain. Throws InputError for a Weibull lifetime whose age is not the time, or under a
// measure without a time bound.
[[nodiscard]] Problem with_tree_schedule(Problem problem);

}  // namespace ratebound
