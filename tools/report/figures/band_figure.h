// Nested bands over the sample curves.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

// The outline, in time and value, of the band that holds every monotone curve through the box. Between two
// horizons a rising curve stays above the earlier lower face and below the later upper one; a falling curve
// the other way round.
[[nodiscard]] std::vector<Point> staircase(std::span<const double> times, std::span<const double> lower,
                                           std::span<const double> upper, Trend trend);

// `curve` lists at least two measures of one curve, by ascending time. Unless they are known to be
// monotone, the regions are drawn as bars at the horizons.
[[nodiscard]] Svg draw_bands(const Study& study, std::span<const std::size_t> curve,
                             const FigureLabels& labels, const Canvas& canvas);

}  // namespace ratebound
