// One measure: the histogram of its samples, with its bounds.
#pragma once

#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

[[nodiscard]] Svg draw_histogram(const Study& study, std::size_t measure, const FigureLabels& labels,
                                 const Canvas& canvas);

}  // namespace ratebound
