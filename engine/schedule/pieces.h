// Cuts a function of the time into the pieces on which it is smooth.
//
// It jumps or kinks only where a comparison, min, max, abs, floor or mod in its expression switches, and each
// of those switches where a smooth function changes its sign. Interval arithmetic finds the first such time,
// so no pulse is too short to be seen.
#pragma once

#include <span>

#include "engine/model/expression.h"

namespace ratebound {

// Follows functions from `begin` on, and brings `end` forward to where the first of them changes.
class PieceFinder {
 public:
  // Variable 0 is the time. The others keep the given values. If `end` is `begin`, the piece is that instant,
  // and what switches within rounding of it switches exactly there.
  PieceFinder(double begin, double end, std::span<const double> variables)
      : begin_(begin), end_(end), is_instant_(begin == end), variables_(variables) {}

  // A function that is smooth as in taylor.h, and equal to this one until end(). It is a literal if it is
  // constant. Throws InputError if it has no value.
  [[nodiscard]] Expr smooth(const Expr& function);

  // -1, 0 or 1: the sign that a smooth function has until end(), rounding aside.
  [[nodiscard]] int sign_of(const Expr& function);

  [[nodiscard]] double end() const { return end_; }

 private:
  [[nodiscard]] Expr decided(const Node& node, std::vector<Expr> operands);
  [[nodiscard]] int order_of(const Expr& a, const Expr& b);
  [[nodiscard]] Expr absolute(const Expr& function);
  [[nodiscard]] double floor_of(const Expr& function);

  double begin_, end_;
  bool is_instant_;
  std::span<const double> variables_;
};

}  // namespace ratebound
