// Pareto fronts and polytopes of two measures.
#pragma once

#include <span>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

// The corners of what the half-planes leave of a rectangle.
[[nodiscard]] std::vector<Point> clipped_polygon(Point low, Point high, std::span<const HalfSpace> faces);

[[nodiscard]] Svg draw_fronts(const Study& study, const FigureLabels& labels, const Canvas& canvas);

}  // namespace ratebound
