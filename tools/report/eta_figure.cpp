#include "tools/report/eta_figure.h"

#include <fmt/core.h>

#include <algorithm>

#include "tools/report/plot.h"

namespace ratebound {

std::string draw_eta(const Study& study, const EtaCurves& curves) {
  const std::string title =
      fmt::format("η against the complexity, for n = {}", study.samples.solutions.samples());
  Svg svg(660, 380, title);
  svg.text({14, 22}, title, {.size = 14, .bold = true});
  double least = 0.99;
  for (const std::vector<double>& etas : curves.etas) least = std::min(least, etas.back());
  Plot plot(svg, {0, 32}, {530, 380},
            {"complexity (dots: the regions)", 0, static_cast<double>(curves.complexities.back())},
            {"η", least, 1});
  for (std::size_t level = 0; level < std::min(curves.etas.size(), kLineColours.size()); ++level) {
    std::vector<Point> line, dots;
    for (const double eta : curves.etas[level])
      line.push_back({static_cast<double>(curves.complexities[line.size()]), eta});
    for (const Guarantee& each : study.guarantees)
      dots.push_back({static_cast<double>(each.region.complexity()), each.bounds[level].eta});
    const Paint paint{.stroke = kLineColours[level], .width = 1.6};
    plot.curve(line, paint);
    plot.scatter(dots, {.stroke = paint.stroke, .width = 6});
    draw_line_key(svg, {530, 50}, level, fmt::format("β = {}", study.guarantees.front().bounds[level].beta),
                  paint);
  }
  return svg.document();
}

}  // namespace ratebound
