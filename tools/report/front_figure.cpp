#include "tools/report/front_figure.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "tools/report/figure_parts.h"
#include "tools/report/plot.h"

namespace ratebound {
namespace {

constexpr Point kFrontSize{520, 400};

// Linear, since a facet is straight only there.
Axis linear_axis(const SolvedSamples& samples, std::span<const Layer> layers, std::size_t drawn,
                 std::size_t measure) {
  const std::vector<double> values = values_in_view(samples.solutions, drawn, layers, {&measure, 1});
  Axis fitted = fit_axis(samples.measures[measure], values);
  if (!fitted.logarithmic) return fitted;
  const auto [least, most] = std::ranges::minmax(values);
  return {fitted.label, least - (most - least) / 25, most + (most - least) / 25};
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

std::string draw_fronts(const Study& study) {
  const SolvedSamples& samples = study.samples;
  const std::vector<Layer> layers = choose_layers(study.guarantees);
  const std::size_t drawn = std::min(samples.solutions.samples(), kMaxDrawnPoints);
  const Axis x = linear_axis(samples, layers, drawn, 0), y = linear_axis(samples, layers, drawn, 1);
  Svg svg = framed_figure(
      kFrontSize, fmt::format("Prediction regions with {} facets", study.guarantees.front().faces.size()),
      layers,
      fmt::format("Dots: {}. A region that meets the frame goes on beyond it.",
                  describe_samples(samples.solutions, drawn)));
  Plot plot(svg, {0, kTitleHeight}, {kFrontSize.x, kTitleHeight + kFrontSize.y}, x, y);
  for (const Layer& layer : layers)
    plot.area(clipped_polygon({x.low, y.low}, {x.high, y.high}, layer.guarantee->faces), layer.paint);
  std::vector<Point> points(drawn);
  for (std::size_t i = 0; i < drawn; ++i)
    points[i] = {samples.solutions.lower(i)[0], samples.solutions.lower(i)[1]};
  plot.scatter(points, {.stroke = "#111", .width = drawn > 300 ? 2.0 : 3.2, .opacity = 0.8});
  return svg.document();
}

}  // namespace ratebound
