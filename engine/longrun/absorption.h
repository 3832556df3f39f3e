// What a chain gathers until it leaves a set of states:  exit(s) x(s) = b(s) + Σ rate(s, t) x(t),  x = 0
// outside. With b the rate into a goal, x is the probability of reaching it; with b a reward rate, the
// expected reward.
//
// The strongly connected components are solved one after another, successors first: by elimination
// where that is cheap, else by Gauss-Seidel, and if that stalls, by multilevel cycles, a costly
// elimination, or BiCGSTAB.
//
// No iterate is trusted for having stopped moving. Write the system as A x = b. A^-1 is non-negative, so if
// the residual of x is at most δ w and some v has A v >= c w, then the error of x is at most (δ / c) v. A
// rough solution of A v = w is such a certificate, and w = exit (x + floor) makes the bound a relative one.
#pragma once

#include <deque>

#include "engine/longrun/block.h"

namespace ratebound {

class AbsorptionSolver {
 public:
  // Every state of `inside` must have a path out of it. The layout must outlive the solver.
  AbsorptionSolver(const RateLayout& layout, const StateSet& inside);

  // b >= 0 and the result have a row for each state of the chain. There is none if no method
  // reaches the goal.
  [[nodiscard]] Solved<BoundedVector> solve(const LaneVector& table, const LaneVector& b,
                                            const LinearOptions& options) const;

 private:
  std::size_t states_;
  std::deque<Block> blocks_;
};

}  // namespace ratebound
