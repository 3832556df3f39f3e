// The indices of `sensitivity` in words and tables.
#pragma once

#include <vector>

#include "engine/study/sensitivity.h"
#include "tools/report/text/answer_parts.h"
#include "tools/report/text/curves.h"

namespace ratebound {

// The measures of each curve, and each other measure by itself, as far as they have indices.
[[nodiscard]] std::vector<MeasureGroup> sensitivity_groups(const Sensitivity& sensitivity);

// The parameters, by their largest first index among these measures, downwards.
[[nodiscard]] std::vector<std::size_t> ranked_parameters(const Sensitivity& sensitivity,
                                                         const MeasureGroup& group);

[[nodiscard]] AnswerPart sensitivity_part(const Sensitivity& sensitivity, const FigureLabels& labels);

}  // namespace ratebound
