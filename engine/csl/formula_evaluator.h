// The general path: any formula, from the inside out, in every state of one sample's chain.
//
// A threshold within the error leaves a state undecided. An operator over such a set is solved with
// those states in and out, and gets an error that covers both, so that the doubt reaches the result only
// if it matters there.
#pragma once

#include <map>
#include <string>

#include "engine/csl/state_queries.h"

namespace ratebound {

// Whether this compares a probability with 0 or 1, which the graph decides.
[[nodiscard]] bool is_qualitative(const Node& node);

class FormulaEvaluator {
 public:
  // The attempt's tables have width 1. What it refers to must outlive the evaluator.
  explicit FormulaEvaluator(const Attempt& attempt) : attempt_(attempt), context_(attempt.context) {}

  // For a formula without parameters and print filters. A Boolean must hold in all initial states. A number
  // is its mean over the initial distribution. Without one, the result covers its values in all initial
  // states, and it throws InputError if they are too far apart for any one number to meet the accuracy.
  [[nodiscard]] Quantity initially(const Expr& formula, const Accuracy& accuracy);
  [[nodiscard]] StateQuantities everywhere(const Expr& formula);

 private:
  struct Members {
    StateSet sure, possible;
    Origin origin;
  };

  [[nodiscard]] StateQuantities qualitative(const Node& comparison,
                                            bool is_at_start);  // Then it has one entry.
  [[nodiscard]] StateQuantities pointwise(const Node& node);
  [[nodiscard]] const Members& members_of(const Expr& condition);
  // `solve` on the state sets of the query's operands, covering both ways to settle undecided states.
  [[nodiscard]] StateQuantities over_sets(const Query& query,
                                          const std::function<StateQuantities(const StatesOf&)>& solve);

  Attempt attempt_;
  const ChainContext& context_;
  std::map<std::string, Members> sets_;  // By formula.
};

}  // namespace ratebound
