// Recognises measures that are points of one curve over time.
#pragma once

#include <optional>
#include <string>

#include "engine/model/problem.h"

namespace ratebound {

// How a measure must change as its horizon grows, whatever the sample.
enum class Trend { kUnknown, kNonDecreasing, kNonIncreasing };

struct Horizon {
  std::string curve;  // Equal for measures that differ in `time` alone. A key, not a caption.
  double time = 0;
  Trend trend = Trend::kUnknown;
  bool is_probability = false;
};

// The horizon of a single time-bounded P or R operator; nothing for any other measure.
[[nodiscard]] std::optional<Horizon> horizon_of(const Problem& problem, const Measure& measure);

}  // namespace ratebound
