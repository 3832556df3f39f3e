// A rough solution of the linear systems of a large chain, where sweeps alone would take thousands: because
// the chain is long, or its classes are weakly coupled, or the way out is rare. No bound rests on it.
//
// A sweep removes the part of the error that differs between neighbours. The rest is nearly constant on the
// aggregates of levels.h, so a smaller chain finds it. That is one *cycle*. The corrections of a few cycles
// are combined so that the residual is orthogonal to them, on each level. Notay, "An aggregation-based
// algebraic multigrid method", 2010, calls this the K-cycle.
#pragma once

#include "engine/longrun/levels.h"

namespace ratebound {

class Multilevel {
 public:
  // As for make_levels().
  Multilevel(const Subchain& part, const LaneVector& table, const Monitor& monitor);

  // Whether its vectors fit into the memory.
  [[nodiscard]] static bool fits(const Subchain& part, std::size_t width);

  // A few cycles for this right-hand side, which they use up. The result holds until the next call.
  [[nodiscard]] const LaneVector& correction(Unknowns unknowns, LaneVector& residual);

  // Adds such a correction to x, for its residual in plain doubles.
  void improve(Unknowns unknowns, const LaneVector& b, LaneVector& x);

  [[nodiscard]] const Level& finest() const { return levels_[0]; }
  [[nodiscard]] std::size_t cycles() const { return cycles_; }

 private:
  struct Direction {
    LaneVector step, product, test;  // z, A z, and z under the weights.
    PerLane energy{};                // test · product
  };
  struct Work {
    std::vector<Direction> directions;
    LaneVector residual, solution;
  };

  void solve(Unknowns unknowns, std::size_t depth, LaneVector& residual);
  void cycle(Unknowns unknowns, std::size_t depth, const LaneVector& residual, LaneVector& step);

  const Monitor& monitor_;
  std::deque<Level> levels_;
  std::vector<Work> work_;  // By level.
  std::size_t cycles_ = 0;
};

// Tells when rounds of corrections have stopped gaining.
class RoundWatch {
 public:
  [[nodiscard]] bool stalls(double error);

 private:
  std::vector<double> errors_;
};

}  // namespace ratebound
