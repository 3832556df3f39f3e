// A fault tree's minimal cut sets, for the terminal and the report.
#pragma once

#include "engine/study/cut_set_study.h"
#include "tools/report/text/answer_parts.h"

namespace ratebound {

// The counts, and then up to so many of the likeliest sets.
[[nodiscard]] std::vector<AnswerPart> cut_set_parts(const CutSetStudy& study, std::size_t rows);

// The names of its events.
[[nodiscard]] std::string cut_set_name(const RankedCutSet& set);

}  // namespace ratebound
