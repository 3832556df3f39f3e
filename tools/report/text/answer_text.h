// What a run says first, in the terminal and in the report: verdicts, bounds, the guarantee and comparisons.
#pragma once

#include <vector>

#include "engine/study/study.h"
#include "tools/report/text/answer_parts.h"

namespace ratebound {

// Of a study with guarantees. Long lists are abridged.
[[nodiscard]] std::vector<AnswerPart> answer_parts(const Study& study);

// A region of truth values says nothing that the requirements do not, so it is not shown.
[[nodiscard]] bool has_only_requirements(const SolvedSamples& samples);

}  // namespace ratebound
