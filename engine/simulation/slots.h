// All that a simulated path's expressions read is one array of numbers, its *slots*: the variables, and then
// the parameters and what depends on the clock. So one expression serves all samples and times.
//
// A profile that changes smoothly has no value that lasts until the next jump. It has bounds for a *window*
// of time instead, and so has each rate. A channel fires at its lower bound, and one more channel, that of
// *doubt*, at the sum of all gaps. Only when that fires are the true rates computed, and it becomes a real
// jump with the probability that they make up. This is exact: Lewis and Shedler, "Simulation of
// nonhomogeneous Poisson processes by thinning", 1979.
#pragma once

#include <algorithm>
#include <map>

#include "engine/model/problem.h"

namespace ratebound {

// Within the window, low <= exact <= high. They are one expression if it reads no smooth profile.
struct Enclosed {
  Expr exact, low, high;

  [[nodiscard]] bool is_sharp() const { return low == high; }
};

class Slots {
 public:
  explicit Slots(const Problem& problem);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] int variables() const { return variables_; }
  [[nodiscard]] int parameter(int index) const { return variables_ + index; }
  // Its value. The next two slots have its bounds.
  [[nodiscard]] int profile(int index) const { return first_profile_ + 3 * index; }
  // 1 while the timed action fires, and else 0.
  [[nodiscard]] int mark(int action) const { return marks_.at(action); }
  // What the channel of doubt has on top of the gaps.
  [[nodiscard]] int extra_doubt() const { return first_profile_ - 1; }
  [[nodiscard]] bool has_smooth_profiles() const { return std::ranges::count(is_smooth_, true) > 0; }
  [[nodiscard]] int add() { return size_++; }

  [[nodiscard]] static Expr read(int slot, Type type = Type::kReal);
  // The same expression over slots alone, for evaluate().
  [[nodiscard]] Expr bound(const Expr& expr) const;
  // Of a number. Throws InputError where a smooth profile stands in an operator that has no simple bounds.
  [[nodiscard]] Enclosed enclosed(const Expr& expr) const;

 private:
  [[nodiscard]] bool is_smooth(const Expr& expr) const;
  [[nodiscard]] std::pair<Expr, Expr> ends_of(const Expr& expr) const;

  int variables_, first_profile_, size_;
  std::vector<bool> is_smooth_;  // By profile.
  std::map<int, int> marks_;
};

}  // namespace ratebound
