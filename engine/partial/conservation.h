// Upper bounds on the species, from conservation laws. If no reaction raises a weighted sum y . x with y >=
// 0, then x_i <= y . x(0) / y_i for ever. A linear program finds the y that gives each species its least
// bound. Murata, "Petri Nets: Properties, Analysis and Applications", 1989, section VIII.
#pragma once

#include <map>
#include <set>
#include <span>

#include "engine/model/model.h"

namespace ratebound {

using NetChange = std::map<int, double>;  // What one reaction adds, by variable.

// Sets Variable::high where there is a bound. The `erratic` variables change in other ways too.
void bound_by_conservation(std::span<const NetChange> reactions, const std::set<int>& erratic,
                           std::vector<Variable>& variables);

}  // namespace ratebound
