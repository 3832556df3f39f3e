// The times at which a schedule acts alike in all samples, for figures to mark.
#pragma once

#include <vector>

#include "engine/model/problem.h"
#include "engine/study/solved_samples.h"

namespace ratebound {

// More would hide the curves.
inline constexpr std::size_t kMostMarks = 200;

// For each variant, or the one model, up to this time. There are none without a schedule, nor
// of a kind that has over kMostMarks.
[[nodiscard]] std::vector<ScheduleMarks> schedule_marks(const Problem& problem, double end);

}  // namespace ratebound
