#include "tools/report/figures/eta_figure.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/figures/plot.h"
#include "tools/report/text/number_text.h"

namespace ratebound {

Svg draw_eta(const Study& study, const EtaCurves& curves, const Canvas& canvas) {
  constexpr Paint kObservedPaint{.stroke = "#555", .width = 6};
  const Guarantee& first = study.guarantees.front();
  std::vector<LegendKey> keys;
  double least = 1;
  for (std::size_t level = 0; level < std::min(curves.etas.size(), kLineColours.size()); ++level) {
    keys.push_back({LegendKey::Mark::kLine,
                    fmt::format("η at β = {}", first.bounds[level].beta),
                    {.stroke = kLineColours[level], .width = 1.6}});
    least = std::min(least, curves.etas[level].back());
  }
  const std::size_t levels = keys.size();
  std::vector<Point> observed;
  for (const Guarantee& each : study.guarantees) {
    if (!each.observed) continue;
    observed.push_back({static_cast<double>(each.region.complexity()), *each.observed});
    least = std::min(least, *each.observed);
  }
  if (!observed.empty())
    keys.push_back({LegendKey::Mark::kDot,
                    fmt::format("observed in {} fresh samples", count_text(study.validation_samples)),
                    kObservedPaint});

  const double height = 0.8 * canvas.plot_height();
  Frame frame = framed_figure(
      canvas.width, height,
      fmt::format("η against the complexity, for n = {}", count_text(study.samples.solutions.samples())),
      keys,
      "Each dot on a line is one region. The more samples a region rests on, the weaker is its guarantee η.");
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height},
            {"complexity", 0, static_cast<double>(curves.complexities.back())},
            {"probability", std::min(least, 1 - 1e-9), 1});
  for (std::size_t level = 0; level < levels; ++level) {
    std::vector<Point> line, dots;
    for (const double eta : curves.etas[level])
      line.push_back({static_cast<double>(curves.complexities[line.size()]), eta});
    for (const Guarantee& each : study.guarantees)
      dots.push_back({static_cast<double>(each.region.complexity()), each.bounds[level].eta});
    plot.curve(line, keys[level].paint);
    plot.scatter(dots, {.stroke = keys[level].paint.stroke, .width = 6});
  }
  plot.scatter(observed, kObservedPaint);
  return std::move(frame.svg);
}

}  // namespace ratebound
