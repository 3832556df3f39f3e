// The times at which a schedule acts alike in all samples, for figures to mark.
#pragma once

#include <vector>

#include "engine/model/problem.h"

namespace ratebound {

// More would hide the curves.
inline constexpr std::size_t kMostMarks = 200;

// Both ascend, and are empty if there would be over kMostMarks.
struct ScheduleMarks {
  std::vector<double> instants;  // Of timed actions, at which a curve may jump.
  std::vector<double> changes;   // Where a profile jumps or kinks.
};

// For each variant, or the one model, up to this time. There are none without a schedule.
[[nodiscard]] std::vector<ScheduleMarks> schedule_marks(const Problem& problem, double end);

}  // namespace ratebound
