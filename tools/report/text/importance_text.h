// The importance of a fault tree's events, for the terminal.
#pragma once

#include "engine/study/importance_study.h"

namespace ratebound {

inline constexpr std::size_t kEventNameLength = 36;  // Longer ones are abridged.

[[nodiscard]] std::string importance_text(const ImportanceStudy& study);

}  // namespace ratebound
