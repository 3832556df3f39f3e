// How a study's guarantee comes about, for readers who want to know: the regions, their η, and the errors.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/text/answer_parts.h"

namespace ratebound {

// Of a study with guarantees. The first part explains ρ and the complexity, or the calibration.
[[nodiscard]] std::vector<AnswerPart> method_parts(const Study& study);

// Such as "the largest error is 2e-11 (proved)", or "" for a table that was read.
[[nodiscard]] std::string accuracy_text(const Study& study);

// What symmetry, lumping and following the mass have gained: a line for each.
[[nodiscard]] std::string reductions_text(const Summary& summary);

// The heading, and a column for each confidence level.
[[nodiscard]] TextRow with_betas(TextRow heading, std::span<const Bound> bounds, std::string_view what = "η");
[[nodiscard]] std::string bound_cell(const Bound& bound, std::size_t samples);

}  // namespace ratebound
