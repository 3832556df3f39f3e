#include "tools/report/figures/sensitivity_figure.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/figures/plot.h"
#include "tools/report/text/sensitivity_text.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxBars = 12;
constexpr double kBarRow = 34;  // Pixels.
constexpr const char* kShareLabel = "share of the variance";

std::string left_out_text(std::size_t shown, std::size_t all) {
  return shown < all ? fmt::format(" These are the first {} of {} parameters.", shown, all) : "";
}

Svg draw_index_lines(const Sensitivity& sensitivity, const MeasureGroup& curve, const FigureLabels& labels,
                     const Canvas& canvas) {
  const SolvedSamples& samples = sensitivity.study.samples;
  std::vector<std::size_t> ranked = ranked_parameters(sensitivity, curve);
  ranked.resize(std::min(ranked.size(), kLineColours.size()));
  std::vector<LegendKey> keys;
  keys.reserve(ranked.size() + 1);
  for (const std::size_t j : ranked)
    keys.push_back({LegendKey::Mark::kLine,
                    sensitivity.parameters[j],
                    {.stroke = kLineColours[keys.size()], .width = 2}});
  keys.push_back({LegendKey::Mark::kLine, "in total", {.stroke = "#555", .width = 1.2, .dashes = "4 3"}});
  const std::string name = curve_name(samples, curve, labels);
  Frame frame = framed_figure(
      canvas.width, canvas.plot_height(), figure_title(name, labels, canvas), keys,
      fmt::format("What explains the variance of '{}'. A solid line is a parameter's share by itself, with "
                  "its {:.0f}% bootstrap interval shaded. "
                  "The dashed line adds its interactions.{}",
                  name, 100 * kSobolConfidence, left_out_text(ranked.size(), sensitivity.parameters.size())));
  const std::vector<double> times = times_of(samples, curve);
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + canvas.plot_height()},
            {curve_axis_label(samples, curve, labels), times.front(), times.back()},
            {labels.y_label.empty() ? kShareLabel : labels.y_label, 0, 1});
  for (std::size_t i = ranked.size(); i-- > 0;) {
    std::vector<Point> first, total, outline(2 * curve.size());
    for (std::size_t at = 0; at < curve.size(); ++at) {
      const SobolIndices& indices = sensitivity.measures[curve[at]].indices[ranked[i]];
      first.push_back({times[at], indices.first.value});
      total.push_back({times[at], indices.total.value});
      outline[at] = {times[at], indices.first.upper};
      outline[outline.size() - 1 - at] = {times[at], indices.first.lower};
    }
    plot.area(outline, {.fill = kLineColours[i], .opacity = 0.15});
    plot.curve(total, {.stroke = kLineColours[i], .width = 1.2, .dashes = keys.back().paint.dashes});
    plot.curve(first, keys[i].paint);
  }
  return std::move(frame.svg);
}

Svg draw_index_bars(const Sensitivity& sensitivity, std::size_t measure, const FigureLabels& labels,
                    const Canvas& canvas) {
  const std::string& name = sensitivity.study.samples.measures[measure];
  std::vector<std::size_t> ranked = ranked_parameters(sensitivity, {measure});
  ranked.resize(std::min(ranked.size(), kMaxBars));
  const std::array<LegendKey, 2> keys{{{LegendKey::Mark::kArea, "by itself", {.fill = "#4a94c8"}},
                                       {LegendKey::Mark::kArea, "in total", {.fill = "#c6def2"}}}};
  const auto rows = static_cast<double>(ranked.size());
  const double height = kBarRow * rows + 50;
  Frame frame = framed_figure(
      canvas.width, height, figure_title(name, labels, canvas), keys,
      fmt::format("What explains the variance of '{}': each parameter by itself, and in total with its "
                  "interactions. The whiskers are {:.0f}% bootstrap intervals.{}",
                  name, 100 * kSobolConfidence, left_out_text(ranked.size(), sensitivity.parameters.size())));
  Axis y{.high = rows};
  for (const std::size_t j : ranked)
    y.categories.push_back({rows - 0.5 - static_cast<double>(y.categories.size()),
                            abridge(sensitivity.parameters[j], static_cast<std::size_t>(canvas.width / 24))});
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height},
            {labels.x_label.empty() || !canvas.is_alone ? kShareLabel : labels.x_label, 0, 1}, y);
  for (std::size_t i = 0; i < ranked.size(); ++i) {
    const auto bar = [&](const SobolIndex& index, double shift, const Paint& paint) {
      const double middle = y.categories[i].value + shift;
      plot.box({0, middle - 0.18}, {index.value, middle + 0.18}, paint);
      plot.curve(std::array<Point, 2>{{{index.lower, middle}, {index.upper, middle}}},
                 {.stroke = "#111", .width = 1.2});
    };
    bar(sensitivity.measures[measure].indices[ranked[i]].first, 0.18, keys[0].paint);
    bar(sensitivity.measures[measure].indices[ranked[i]].total, -0.18, keys[1].paint);
  }
  return std::move(frame.svg);
}

}  // namespace

std::vector<Drawing> sensitivity_drawings(const Sensitivity& sensitivity, const FigureLabels& labels) {
  std::vector<Drawing> drawings;
  for (const MeasureGroup& group : sensitivity_groups(sensitivity)) {
    if (drawings.size() == kMaxFiguresOfAKind) break;
    drawings.emplace_back([&, group](const Canvas& canvas) {
      return group.size() == 1 ? draw_index_bars(sensitivity, group[0], labels, canvas)
                               : draw_index_lines(sensitivity, group, labels, canvas);
    });
  }
  return drawings;
}

}  // namespace ratebound
