// A fit in words and tables.
#pragma once

#include "engine/inference/fit.h"
#include "tools/report/text/answer_parts.h"

namespace ratebound {

[[nodiscard]] AnswerPart estimates_part(const Fit& fit);
[[nodiscard]] AnswerPart correlations_part(const Fit& fit);

// The pairs of parameters, those whose draws are most correlated first.
[[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> pairs_by_correlation(const Fit& fit);

}  // namespace ratebound
