// A forecast's value at some of its times, as histograms that stand along the time axis.
#pragma once

#include "engine/study/path_distributions.h"
#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

[[nodiscard]] Svg draw_distributions(const Study& study, const ShownCourse& course,
                                     const FigureLabels& labels, const Canvas& canvas);

}  // namespace ratebound
