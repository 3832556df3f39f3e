// Finds modules that can be exchanged without changing any command, reward or measure.
//
// Such an exchange maps the chain onto itself, so two states that it maps to each other have the same future
// as far as the measures can tell. It is checked on the expressions, up to the order of sums, products,
// conjunctions and the like. Each state expression of a measure must be unchanged by itself, since a state
// then no longer tells which module is which. Kwiatkowska, Norman and Parker, "Symmetry reduction for
// probabilistic model checking", CAV 2006.
#pragma once

#include <vector>

#include "engine/model/problem.h"

namespace ratebound {

// For each of two or more modules, the variables that it alone updates. Any order of the modules will do.
using AlikeModules = std::vector<std::vector<int>>;

// Some may be missed, such as modules that declare their variables in different orders.
[[nodiscard]] std::vector<AlikeModules> find_alike_modules(const Problem& problem);

// Whether a measure's value is still the same if states with the same future become one. It is not if
// it counts states.
[[nodiscard]] bool allows_merging_states(std::span<const Measure> measures);
[[nodiscard]] bool mentions(std::span<const Measure> measures, Op op);

}  // namespace ratebound
