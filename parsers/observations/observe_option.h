// The law of a column of noisy readings, such as "cases=binomial(i, 0.4)".
#pragma once

#include <set>

#include "engine/model/observations.h"
#include "parsers/text/scope.h"

namespace ratebound {

// Appends the law's arguments to the aspects. A name that the model lacks becomes a parameter, unless it
// looks like a slip and is not among the `given`. Throws InputError.
[[nodiscard]] Gauge parse_observe_option(const std::string& text, Scope& scope, const Model& model,
                                         const std::set<std::string>& given, std::vector<Expr>& aspects);

// Throws InputError unless a state decides its value.
[[nodiscard]] Expr as_aspect(const Expr& meaning, const Location& where);

}  // namespace ratebound
