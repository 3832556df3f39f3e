// A forecast's value at some of its times, as histograms that stand along the time axis.
#pragma once

#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

// `course` is one of shown_courses().
[[nodiscard]] Svg draw_distributions(const Study& study, std::span<const std::size_t> course,
                                     const FigureLabels& labels, const Canvas& canvas);

}  // namespace ratebound
