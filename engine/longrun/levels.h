// Ever smaller chains that stand for a large one, for multilevel.h. No bound rests on them.
//
// Neighbouring states with a strong flow between them form an *aggregate*, which is one state of the next
// level. Its rates are the flows out of it, under weights for its states (Horton and Leutenegger, "A
// multi-level solution algorithm for steady-state Markov chains", 1994). The weights are the times spent in
// the states if one path starts in each. They follow the mass where that gathers, so a rare way out stays
// rare on all levels, and yet they do not vanish where it only passes through.
#pragma once

#include <deque>

#include "engine/matrix/subchain.h"
#include "engine/system/monitor.h"

namespace ratebound {

// With A = diag(exit) - rates, values solve A x = b, and masses A^T x = b.
enum class Unknowns : std::uint8_t { kValues, kMasses };

struct Level {
  const Subchain* chain = nullptr;
  const LaneVector* table = nullptr;
  SparsePattern incoming;
  LaneVector reciprocals;  // Of the table.
  LaneVector weights;

  // On all levels but the last.
  std::vector<std::uint32_t> aggregate_of;  // By state.
  // By entry: the row of the next table that its flow goes into, if any.
  std::vector<std::uint32_t> coarse_row;
  Subchain coarse;
  LaneVector coarse_table;

  // On the last: the columns of the inverse of A.
  std::vector<LaneVector> inverse;

  [[nodiscard]] std::size_t size() const { return chain->size(); }
  [[nodiscard]] const SparsePattern& pattern(Unknowns unknowns) const {
    return unknowns == Unknowns::kValues ? chain->rates : incoming;
  }

  // One sweep of Gauss-Seidel.
  void sweep(Unknowns unknowns, const LaneVector& b, LaneVector& x, bool descending) const;
  // Sets `coarse_b` to the right-hand side of the next level for a residual.
  void restrict(Unknowns unknowns, const LaneVector& residual, LaneVector& coarse_b) const;
  // Sets x from the solution there.
  void prolong(Unknowns unknowns, const LaneVector& coarse_x, LaneVector& x) const;
  // On the last level.
  void solve(Unknowns unknowns, const LaneVector& b, LaneVector& x) const;
};

// The finest comes first. Every state must have a path out of the subchain, which must outlive the levels, as
// must the table. The aggregates suit the first lane.
[[nodiscard]] std::deque<Level> make_levels(const Subchain& part, const LaneVector& table,
                                            const Monitor& monitor);

// About the time spent in each state by paths that start in them at these positive rates. Even tiny values
// are right within a small factor.
[[nodiscard]] LaneVector rough_masses(const Subchain& part, const LaneVector& table, const LaneVector& starts,
                                      const Monitor& monitor);

}  // namespace ratebound
