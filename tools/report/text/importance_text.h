// The importance of a fault tree's events, for the terminal.
#pragma once

#include "engine/study/importance_study.h"

namespace ratebound {

inline constexpr std::size_t kEventNameLength = 36;  // Longer ones are abridged.

// The value of the measure by which something is ranked.
[[nodiscard]] std::string measure_sentence(const std::string& measure, const Statistics& value,
                                           std::size_t samples);

[[nodiscard]] std::string importance_text(const ImportanceStudy& study);

}  // namespace ratebound
