#include "tools/report/figures/box_figure.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/figures/plot.h"
#include "tools/report/figures/region_style.h"

namespace ratebound {
namespace {

constexpr Point kSmallPanel{340, 280};
constexpr Paint kEqualPaint{.stroke = "#555", .width = 1, .dashes = "4 3"};
constexpr Paint kMedianDot{.stroke = kMedianPaint.stroke, .width = 9};

struct Panel {
  std::size_t x = 0, y = 0;  // Measures.
};

bool compares_variants(const SolvedSamples& samples, const Panel& panel) {
  return !samples.variants.empty() && panel.x / samples.variants.size() == panel.y / samples.variants.size();
}

void draw_panel(Svg& svg, Point corner, Point size, const Panel& panel, const Study& study,
                const FigureLabels& labels, const Canvas& canvas) {
  const SolvedSamples& samples = study.samples;
  const SolutionTable& table = samples.solutions;
  const RegionStyle style(study);
  const std::size_t drawn = std::min(table.samples(), kMaxDrawnPoints);
  const ValueAxis x = style.axis(labels.x_label.empty() ? samples.measures[panel.x] : labels.x_label,
                                 {&panel.x, 1}, drawn),
                  y = style.axis(labels.y_label.empty() ? samples.measures[panel.y] : labels.y_label,
                                 {&panel.y, 1}, drawn);
  const auto place = [&](std::span<const double> values) {
    return Point{x.place(values[panel.x]), y.place(values[panel.y])};
  };
  Plot plot(svg, corner, {corner.x + size.x, corner.y + size.y}, x.axis, y.axis);
  style.draw(svg, canvas, [&](const Guarantee& each, const Paint& paint) {
    plot.box(place(each.region.box.lower), place(each.region.box.upper), paint);
  });
  if (compares_variants(samples, panel))
    plot.curve(std::array<Point, 2>{{{x.axis.low, x.axis.low}, {x.axis.high, x.axis.high}}}, kEqualPaint);
  std::vector<Point> points(drawn);
  for (std::size_t i = 0; i < drawn; ++i) {
    points[i] = {x.place(table.middle(i, panel.x)), y.place(table.middle(i, panel.y))};
    if (!std::ranges::equal(table.lower(i), table.upper(i)))
      plot.box(place(table.lower(i)), place(table.upper(i)), kIntervalPaint);
  }
  plot.scatter(points,
               {.stroke = "#111", .width = drawn > 300 || samples.as_intervals ? 2.0 : 3.2, .opacity = 0.8});
  const std::vector<Statistics>& statistics = study.answers.statistics;
  plot.scatter(std::array{Point{x.place(statistics[panel.x].median), y.place(statistics[panel.y].median)}},
               kMedianDot);
}

}  // namespace

Svg draw_boxes(const Study& study, std::span<const std::size_t> measures, const FigureLabels& labels,
               const Canvas& canvas) {
  const SolvedSamples& samples = study.samples;
  const RegionStyle style(study);
  std::vector<Panel> panels;
  for (std::size_t i = 0; i < measures.size(); ++i) {
    for (std::size_t j = i + 1; j < measures.size(); ++j) panels.push_back({measures[i], measures[j]});
  }
  const bool is_pair = panels.size() == 1;
  const Point size = is_pair ? Point{canvas.width, canvas.plot_height() + 40} : kSmallPanel;
  const std::size_t columns = std::min<std::size_t>(panels.size(), 3), rows = panels.size() / columns;

  std::vector<LegendKey> keys = style.keys("region");
  keys.push_back({LegendKey::Mark::kDot, "medians", kMedianDot});
  if (std::ranges::any_of(panels, [&](const Panel& panel) { return compares_variants(samples, panel); }))
    keys.push_back({LegendKey::Mark::kLine, "equal", kEqualPaint});
  const std::string caption = fmt::format(
      "{} The dots are {}.{}", style.meaning("region"), describe_samples(samples, kMaxDrawnPoints),
      !study.guarantees.front().faces.empty() ? " Drawn are the boxes around the regions."
      : samples.measures.size() > 2
          ? fmt::format(" A region spans {} measures; these are its projections.", samples.measures.size())
          : "");
  const std::string subject =
      is_pair ? fmt::format("{} against {}", samples.measures[measures[1]], samples.measures[measures[0]])
              : "The measures, pair by pair";
  Frame frame =
      framed_figure(size.x * columns, size.y * rows, figure_title(subject, labels, canvas), keys, caption);
  for (std::size_t i = 0; i < panels.size(); ++i) {
    const std::size_t row = i / columns;
    draw_panel(frame.svg, {size.x * (i % columns), frame.top + size.y * row}, size, panels[i], study,
               is_pair && canvas.is_alone ? labels : FigureLabels(), canvas);
  }
  return std::move(frame.svg);
}

}  // namespace ratebound
