// The long run of an infinite model, and its rewards until a goal, from a part that holds the
// core of drift.h.
//
// The long run is the reward between two visits to a likely *reference* state, over the time between them. So
// both kinds ask what a path gathers until a target. In the part, let x(s) be what it gathers until the
// target or the frontier, and q(s) the mean of V at the frontier, where V is 0 for a path that meets the
// target first. From the frontier it gathers at most K V / c until it is back in the core, and from there at
// most some M. As V >= 1,
//
//     x(s) <= the true value <= x(s) + q(s) (K / c + M).
//
// For the worst state of the core that says M <= max x + max q (K / c + M), which bounds M once max q < 1.
// The part grows until q is small enough.
#pragma once

#include "engine/checking/solver.h"
#include "engine/csl/quantity.h"
#include "engine/model/query.h"

namespace ratebound {

// Whether all of a formula's operators are S, R [ S ] or R [ F ], without nesting.
[[nodiscard]] bool follows_from_returns(const Problem& problem, const Expr& formula);

struct Returns {
  std::optional<Quantity> value;  // As narrow as the accuracy asks, unless rounding prevents that.
  std::string why_not;
  bool is_finite = false;  // The commands show that the model is, and so there is no value.
  std::size_t states = 0;
};

// For such an operator of a problem without parameters.
[[nodiscard]] Returns solve_by_returns(const Problem& problem, const Query& query,
                                       const SolverOptions& options, Summary& summary);

}  // namespace ratebound
