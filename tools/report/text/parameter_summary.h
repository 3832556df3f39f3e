// What each parameter's values look like, so that a slip in a distribution shows.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/study/sample_source.h"
#include "tools/report/text/text_table.h"
#include "tools/store/provenance.h"

namespace ratebound {

// Of the needed parameters. The points of given draws are those of the plan's samples, interpolated linearly
// as in R and NumPy. Throws InputError as SampleSource does.
[[nodiscard]] std::vector<ParameterSummary> summarise_parameters(const Problem& problem,
                                                                 const SamplingPlan& plan,
                                                                 std::span<const std::string> varied);

// With a heading.
[[nodiscard]] std::vector<TextRow> parameter_rows(std::span<const ParameterSummary> parameters);
[[nodiscard]] std::string varied_sentence(std::span<const ParameterSummary> parameters);  // Or "".

// Both for the terminal, or "" if there are none.
[[nodiscard]] std::string parameters_text(std::span<const ParameterSummary> parameters);

}  // namespace ratebound
