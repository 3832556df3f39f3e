// Nested boxes over a scatter of the samples.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "engine/study/study.h"

namespace ratebound {

inline constexpr std::size_t kMaxMeasuresInBoxFigure = 4;

// A panel for each pair of the given measures; a single measure stands against the sample's number.
[[nodiscard]] std::string draw_boxes(const Study& study, std::span<const std::size_t> measures);

}  // namespace ratebound
