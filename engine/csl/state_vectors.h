// A number for each state of the whole chain: the vectors behind a problem's measures.
//
//   filter(print, v, states)     v from each of those states
//   otherwise, a time bound t    the distribution at time t, with no state made absorbing
//   and S, or R over S           the long-run distribution
//   none of these                the measure from each state
#pragma once

#include <string>
#include <vector>

#include "engine/checking/solver.h"
#include "engine/explore/chain.h"

namespace ratebound {

struct StateColumn {
  std::string name;
  Type type = Type::kReal;
  std::vector<double> values;  // By state. A Boolean may be kUndecided.value.
  StateSet shown;              // The states that were asked for.
  // A measure meets the accuracy in each state. A distribution has this bound, of at most epsilon, on the
  // error of the sum over any set of states.
  std::optional<double> set_error;
};

struct StateVectors {
  Chain chain;
  std::vector<StateColumn> columns;  // Measures that ask for the same distribution share one.
};

// For a problem that needs no parameter. Throws LimitError, or InputError if a distribution depends on which
// of several initial states is meant.
[[nodiscard]] StateVectors state_vectors(const Problem& written, const SolverOptions& options);

// The filters `print` and `printall` in a formula.
[[nodiscard]] std::vector<Expr> print_filters_in(const Expr& formula);

}  // namespace ratebound
