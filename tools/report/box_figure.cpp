#include "tools/report/box_figure.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "tools/report/figure_parts.h"
#include "tools/report/plot.h"

namespace ratebound {
namespace {

constexpr Point kSinglePanel{520, 380};
constexpr Point kSmallPanel{320, 260};

struct Panel {
  std::optional<std::size_t> x;  // A measure; without one, the sample's number.
  std::size_t y = 0;
};

std::vector<Panel> panels_for(std::span<const std::size_t> measures) {
  if (measures.size() == 1) return {{std::nullopt, measures.front()}};
  std::vector<Panel> panels;
  for (std::size_t i = 0; i < measures.size(); ++i) {
    for (std::size_t j = i + 1; j < measures.size(); ++j) panels.push_back({measures[i], measures[j]});
  }
  return panels;
}

void draw_panel(Svg& svg, Point corner, Point size, const Panel& panel, const SolvedSamples& samples,
                std::span<const Layer> layers, std::size_t drawn) {
  const auto axis_of = [&](std::size_t measure) {
    return fit_axis(samples.measures[measure],
                    values_in_view(samples.solutions, drawn, layers, {&measure, 1}));
  };
  const Axis x_axis = panel.x ? axis_of(*panel.x) : Axis{"sample", -0.5, std::max(drawn - 0.5, 7.5)};
  Plot plot(svg, corner, {corner.x + size.x, corner.y + size.y}, x_axis, axis_of(panel.y));

  for (const Layer& layer : layers) {
    const Box& box = layer.guarantee->region.box;
    plot.box({panel.x ? box.lower[*panel.x] : x_axis.low, box.lower[panel.y]},
             {panel.x ? box.upper[*panel.x] : x_axis.high, box.upper[panel.y]}, layer.paint);
  }
  std::vector<Point> points(drawn);
  for (std::size_t i = 0; i < drawn; ++i) {
    points[i] = {panel.x ? drawn_value(samples.solutions, i, *panel.x) : static_cast<double>(i),
                 drawn_value(samples.solutions, i, panel.y)};
    const auto corner_of = [&](std::span<const double> ends, double shift) {
      return Point{panel.x ? ends[*panel.x] : points[i].x + shift, ends[panel.y]};
    };
    if (!std::ranges::equal(samples.solutions.lower(i), samples.solutions.upper(i))) {
      plot.box(corner_of(samples.solutions.lower(i), -0.3), corner_of(samples.solutions.upper(i), 0.3),
               kIntervalPaint);
    }
  }
  plot.scatter(points,
               {.stroke = "#111", .width = drawn > 300 || samples.as_intervals ? 2.0 : 3.2, .opacity = 0.8});
}

}  // namespace

std::string draw_boxes(const Study& study, std::span<const std::size_t> measures) {
  const SolvedSamples& samples = study.samples;
  const std::vector<Layer> layers = choose_layers(study.guarantees);
  const std::size_t drawn = std::min(samples.solutions.samples(), kMaxDrawnPoints);
  const std::vector<Panel> panels = panels_for(measures);
  const Point size = panels.size() == 1 ? kSinglePanel : kSmallPanel;
  const std::size_t columns = std::min<std::size_t>(panels.size(), 3);
  const std::size_t rows = (panels.size() + columns - 1) / columns;

  std::string caption = fmt::format("Dots: {}.", describe_samples(samples.solutions, drawn));
  if (samples.measures.size() > std::min<std::size_t>(measures.size(), 2)) {
    caption +=
        fmt::format(" Each region spans {} measures; these are its projections.", samples.measures.size());
  }
  if (!layers.front().guarantee->faces.empty())
    caption = fmt::format("Dots: {}. Drawn are the boxes around the regions.",
                          describe_samples(samples.solutions, drawn));
  Svg svg = framed_figure({size.x * columns, size.y * rows}, "Prediction regions", layers, caption);
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const std::size_t row = i / columns;
    const Point corner{size.x * (i % columns), kTitleHeight + size.y * row};
    draw_panel(svg, corner, size, panels[i], samples, layers, drawn);
  }
  return svg.document();
}

}  // namespace ratebound
