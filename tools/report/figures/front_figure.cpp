#include "tools/report/figures/front_figure.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "tools/report/figures/plot.h"
#include "tools/report/figures/region_style.h"

namespace ratebound {
namespace {

// Linear and in the measure's own values, since a facet is straight only there.
Axis linear_axis(const Study& study, std::size_t drawn, std::size_t measure, const std::string& label) {
  const auto [fitted, from_one] = RegionStyle(study).axis("", {&measure, 1}, drawn);
  const double low = fitted.logarithmic ? -fitted.high / 25 : fitted.low;
  return {label.empty() ? study.samples.measures[measure] : label, from_one ? 1 - fitted.high : low,
          from_one ? 1 - low : fitted.high};
}

}  // namespace

std::vector<Point> clipped_polygon(Point low, Point high, std::span<const HalfSpace> faces) {
  std::vector<Point> corners{low, {high.x, low.y}, high, {low.x, high.y}};
  for (const HalfSpace& face : faces) {
    std::vector<Point> kept;
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Point from = corners[i], to = corners[(i + 1) % corners.size()];
      const double before = face.height_of(std::array{from.x, from.y}) - face.offset,
                   after = face.height_of(std::array{to.x, to.y}) - face.offset;
      if (before <= 0) kept.push_back(from);
      if ((before <= 0) == (after <= 0)) continue;
      const double share = before / (before - after);
      kept.push_back({from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)});
    }
    corners = std::move(kept);
  }
  return corners;
}

Svg draw_fronts(const Study& study, const FigureLabels& labels, const Canvas& canvas) {
  const SolvedSamples& samples = study.samples;
  const RegionStyle style(study);
  const std::size_t drawn = std::min(samples.solutions.samples(), kMaxDrawnPoints);
  const Axis x = linear_axis(study, drawn, 0, labels.x_label),
             y = linear_axis(study, drawn, 1, labels.y_label);
  const double height = canvas.plot_height() + 40;
  Frame frame = framed_figure(
      canvas.width, height,
      figure_title(fmt::format("{} against {}", samples.measures[1], samples.measures[0]), labels, canvas),
      style.keys("region"),
      fmt::format("{} Each has {} facets, and goes on beyond the frame where it meets it. The dots are {}.",
                  style.meaning("region"), study.guarantees.front().faces.size(),
                  describe_samples(samples, drawn)));
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height}, x, y);
  style.draw(frame.svg, canvas, [&](const Guarantee& each, const Paint& paint) {
    plot.area(clipped_polygon({x.low, y.low}, {x.high, y.high}, each.faces), paint);
  });
  std::vector<Point> points(drawn);
  for (std::size_t i = 0; i < drawn; ++i)
    points[i] = {samples.solutions.lower(i)[0], samples.solutions.lower(i)[1]};
  plot.scatter(points, {.stroke = "#111", .width = drawn > 300 ? 2.0 : 3.2, .opacity = 0.8});
  return std::move(frame.svg);
}

}  // namespace ratebound
