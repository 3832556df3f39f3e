// What each parameter's values look like, so that a slip in a distribution shows.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "engine/study/sample_source.h"
#include "tools/report/text_table.h"

namespace ratebound {

struct ParameterSummary {
  std::string name;
  std::string distribution;        // Its description, or "given draws".
  std::array<double, 3> points{};  // At 5%, 50% and 95%.
  bool varied = false;             // Whether --vary chose the distribution.
};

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
