// Pareto fronts and polytopes of two measures.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/svg.h"

namespace ratebound {

// The corners of what the half-planes leave of a rectangle.
[[nodiscard]] std::vector<Point> clipped_polygon(Point low, Point high, std::span<const HalfSpace> faces);

[[nodiscard]] std::string draw_fronts(const Study& study);

}  // namespace ratebound
