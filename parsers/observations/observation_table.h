// A table of observations, whose rows say what was seen of a unit at a time. docs/observations.md
// has its columns.
#pragma once

#include <set>

#include "engine/model/observations.h"
#include "parsers/problem_loader.h"
#include "parsers/text/scope.h"

namespace ratebound {

// Sets the problem's `data`, `history` and `aspects`, as far as the request has tables. Throws
// InputError or LimitError.
void read_observations(const ObservationRequest& request, Scope& scope, const Model& model, bool is_tree,
                       const std::set<std::string>& given, Problem& problem);

}  // namespace ratebound
