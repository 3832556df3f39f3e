// The probability of a decision diagram's function, for independent variables.
//
// It only adds and multiplies non-negative numbers, and each product has at most one factor of each
// variable. So the result keeps its relative accuracy: the errors of the variables just add up.
#pragma once

#include <span>
#include <vector>

#include "engine/csl/quantity.h"
#include "engine/faulttree/decision_diagram.h"

namespace ratebound {

// The probabilities that something has failed and that it has not. Both are carried, since 1 - p
// loses a small one.
struct Chances {
  double failed = 0, up = 1;
};

struct VariablePoint {
  Chances chances;
  ErrorBound error;                        // Of both.
  bool can_fail = true, can_be_up = true;  // False only if that chance is exactly 0.
  double flow = 0;  // The rate at which it fails now: its chance to be up times its hazard.
};
using VariablePoints = std::vector<VariablePoint>;

struct LifetimePoint {
  Quantity failed, up;  // Each with its own relative accuracy.
};

// For up to kLanes samples, in one pass over the nodes.
[[nodiscard]] std::vector<LifetimePoint> diagram_values(const Diagram& diagram,
                                                        std::span<const VariablePoints> samples);

// The rate at which the function becomes true, if no failure can make it false: the sum of each variable's
// flow times the chance that it is critical.
[[nodiscard]] Estimate diagram_flow(const Diagram& diagram, const VariablePoints& variables);

// The function's chances given that a variable is true, and that it is false.
struct Conditionals {
  Chances if_true, if_false;
  double difference = 0;  // Of the two chances to fail, without the large terms that cancel.
};

// For all variables at once, by one pass up and one down.
[[nodiscard]] std::vector<Conditionals> diagram_conditionals(const Diagram& diagram,
                                                             const VariablePoints& variables);

}  // namespace ratebound
