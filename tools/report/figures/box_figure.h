// Nested boxes over a scatter of the samples.
#pragma once

#include <cstddef>
#include <span>

#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

inline constexpr std::size_t kMaxMeasuresInBoxFigure = 4;

// A panel for each pair of the given measures, which are at least two.
[[nodiscard]] Svg draw_boxes(const Study& study, std::span<const std::size_t> measures,
                             const FigureLabels& labels, const Canvas& canvas);

}  // namespace ratebound
