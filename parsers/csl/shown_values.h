// The measures of a forecast.
#pragma once

#include "parsers/text/parsed_model.h"
#include "parsers/text/scope.h"

namespace ratebound {

// Each expression at each of the ascending times, and then for each its peak and the time of that. The scope
// must outlive them. Throws InputError.
[[nodiscard]] std::vector<NamedProperty> shown_values(std::span<const std::string> expressions,
                                                      std::span<const double> times, Scope& scope);

}  // namespace ratebound
