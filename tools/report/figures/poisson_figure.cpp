#include "tools/report/figures/poisson_figure.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/figures/frame.h"
#include "tools/report/figures/plot.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxWeightBars = 120;  // Each is then five pixels wide.
constexpr Paint kKeptPaint{.fill = "#4a94c8"}, kLeftOutPaint{.fill = "#b5b5b5"};
constexpr Paint kCutPaint{.stroke = kLineColours[1], .width = 1.4, .dashes = "5 3"};

void draw_weights(Svg& svg, Point corner, Point opposite, const WalkthroughPhase& phase) {
  const PoissonWeights& kept = phase.window;
  const double mean = phase.rate * phase.duration, top = 1.2 * std::ranges::max(kept.weights);
  const PoissonWeights all = poisson_weights(mean, 0);
  const std::size_t margin = 2 + kept.weights.size() / 8, from = kept.first - std::min(kept.first, margin),
                    to = kept.last() + margin;
  const std::size_t stride = 1 + (to - from) / kMaxWeightBars;
  Plot plot(svg, corner, opposite,
            {fmt::format("number of ticks k, with mean q t = {:.6g}", mean), from - 1., to + 1.},
            {"Poisson weight", 0, top});
  for (std::size_t k = from; k <= to; k += stride)
    plot.box({k - 0.4 * stride, 0}, {k + 0.4 * stride, all.at(k)},
             kept.at(k) > 0 ? kKeptPaint : kLeftOutPaint);
  const double left = kept.first - 0.5, right = kept.last() + 0.5;
  for (const double cut : {left, right}) plot.curve(std::array<Point, 2>{{{cut, 0}, {cut, top}}}, kCutPaint);
  plot.label({left, 0.94 * top}, fmt::format("L = {}", kept.first), "start");
  plot.label({right, 0.94 * top}, fmt::format("R = {}", kept.last()), "end");
}

}  // namespace

std::string poisson_svg(const Walkthrough& walk) {
  constexpr Canvas kCanvas;
  constexpr double kHeight = 300;
  const std::array<LegendKey, 3> keys{{{LegendKey::Mark::kArea, "kept", kKeptPaint},
                                       {LegendKey::Mark::kArea, "left out", kLeftOutPaint},
                                       {LegendKey::Mark::kLine, "truncation points", kCutPaint}}};
  Frame frame = framed_figure(
      kCanvas.width, kHeight * walk.phases.size(),
      walk.phases.size() > 1 ? "The Fox–Glynn windows of the two phases" : "The Fox–Glynn window", keys,
      "The probability of k ticks. The sum keeps those from the left truncation point L to the right one, "
      "R.");
  for (std::size_t i = 0; i < walk.phases.size(); ++i)
    draw_weights(frame.svg, {0, frame.top + kHeight * i}, {kCanvas.width, frame.top + kHeight * (i + 1)},
                 walk.phases[i]);
  return frame.svg.document();
}

}  // namespace ratebound
