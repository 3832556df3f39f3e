// Parameters' distributions, from a table or from an option. Neither function reports
// Distribution::warning(): that is left to the caller, who knows which parameters are used.
#pragma once

#include <string>
#include <vector>

#include "engine/sampling/distribution.h"
#include "parsers/text/input.h"

namespace ratebound {

// The rows of a CSV file, or of a workbook's sheet `Parameters` (else its first): columns `name`, `type`, the
// type's arguments and optionally `inverse`. Names are distinct. Throws InputError or LimitError.
[[nodiscard]] std::vector<ParameterDistribution> read_distribution_table(const Input& input);

// One from text: "ki=normal(0.05, 0.002)", "mu=1/uniform(lb=2, ub=3)" or "c=4". Throws InputError.
[[nodiscard]] ParameterDistribution parse_parameter_option(const std::string& text);

// Whether such a text defines its parameter by other constants, as "beta=R0*gamma" does.
[[nodiscard]] bool is_parameter_formula(const std::string& text);

}  // namespace ratebound
