// What a run says first, in the terminal and in the report: verdicts, bounds, the guarantee and comparisons.
#pragma once

#include <string>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/answer_parts.h"

namespace ratebound {

// Of a study with guarantees. Long lists are abridged.
[[nodiscard]] std::vector<AnswerPart> answer_parts(const Study& study);

// A region of truth values says nothing that the requirements do not, so it is not shown.
[[nodiscard]] bool has_only_requirements(const SolvedSamples& samples);

// The label of a comparison's measure, without its variant.
[[nodiscard]] std::string shared_label(const SolvedSamples& samples, const Comparison& comparison);

}  // namespace ratebound
