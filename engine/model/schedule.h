// What depends on the clock in a model: actions that fire at given times, and constants that
// change with time.
//
// A *timed action* has no rate. At each of its *instants* the chain takes one of the transitions with that
// action, chosen in proportion to their rates. A *profile* is a function of the time that multiplies a
// constant. The model's rates and rewards hold it as a kProfile node.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "engine/model/expression.h"

namespace ratebound {

struct TimedAction {
  int action = 0;
  Expr period;              // Null if it fires at `times` only.
  std::vector<Expr> times;  // With a period, the first instant alone.
  Location where;
};

struct ProfileRow {
  double time = 0, factor = 1;  // It holds until the next row. Before the first, the factor is 1.
};

struct Profile {
  std::string constant;
  Expr factor;                                          // Its variable 0 is the time. Null for a table.
  std::shared_ptr<const std::vector<ProfileRow>> rows;  // By time.
  Location where;
  bool is_own = false;  // The model has it, and not the user. `constant` then names what reads it.
};

// Its expressions may read parameters.
struct Schedule {
  std::vector<TimedAction> actions;  // At one instant they fire in this order.
  std::vector<Profile> profiles;

  [[nodiscard]] bool empty() const { return actions.empty() && profiles.empty(); }
  [[nodiscard]] bool is_timed(int action) const {
    return std::ranges::count(actions, action, &TimedAction::action) > 0;
  }
};

[[nodiscard]] inline Expr time_variable() { return reference(Op::kVariable, 0, Type::kReal, "time"); }

// Times within this relative distance differ by rounding alone, as 3 * 0.1 and 0.3 do.
inline constexpr double kTimeResolution = 0x1p-46;

[[nodiscard]] inline double just_after(double time) { return time * (1 + kTimeResolution); }
[[nodiscard]] inline bool is_before(double time, double later) { return just_after(time) < later; }
[[nodiscard]] inline bool is_same_instant(double a, double b) { return !is_before(a, b) && !is_before(b, a); }

}  // namespace ratebound
