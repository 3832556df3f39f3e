// The safety integrity levels of IEC 61508-1, tables 2 and 3, for the three measures of a safety function:
// its average probability of failure on demand (PFDavg), the peak of that probability, and its average
// frequency of failure per hour (PFH).
#pragma once

#include "engine/study/study.h"

namespace ratebound {

inline constexpr int kHighestLevel = 4;

// What the measure of that mode must stay below.
[[nodiscard]] double limit_of_level(int level, Demand demand);

// The three measures as properties with labels. With `as_requirement`, only whether the target is met.
[[nodiscard]] std::vector<std::string> safety_properties(double lifetime, const SafetyTarget& target,
                                                         bool as_requirement);

// For a study of those three measures, with one box or else one sample.
[[nodiscard]] SafetyAnswer safety_answer(const Study& study, const SafetyTarget& target);

}  // namespace ratebound
