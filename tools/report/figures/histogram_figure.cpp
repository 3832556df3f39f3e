#include "tools/report/figures/histogram_figure.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/figures/plot.h"
#include "tools/report/figures/region_style.h"
#include "tools/report/text/number_text.h"
#include "tools/report/text/plain_words.h"

namespace ratebound {
namespace {

constexpr Paint kBarPaint{.fill = "#5b6770", .stroke = "#fff", .width = 0.6, .opacity = 0.85};

// Rice's rule, within what stays legible.
std::size_t bins_for(std::size_t samples) {
  return static_cast<std::size_t>(std::clamp(2 * std::cbrt(samples), 14., 50.));
}

}  // namespace

Svg draw_histogram(const Study& study, std::size_t measure, const FigureLabels& labels,
                   const Canvas& canvas) {
  const SolutionTable& table = study.samples.solutions;
  const std::string& name = study.samples.measures[measure];
  const RegionStyle style(study);
  const std::string title = figure_title(name, labels, canvas);
  const ValueAxis x = style.axis(!labels.x_label.empty() && canvas.is_alone ? labels.x_label
                                 : title == labels.title                    ? name
                                                                            : "value",
                                 {&measure, 1}, table.samples());
  std::vector<std::size_t> counts(bins_for(table.samples()));
  const auto bins = static_cast<double>(counts.size());
  for (std::size_t i = 0; i < table.samples(); ++i)
    ++counts[static_cast<std::size_t>(
        std::min(bins - 1, bins * x.axis.fraction(x.place(table.middle(i, measure)))))];

  std::vector<LegendKey> keys = style.keys("region");
  keys.push_back({LegendKey::Mark::kLine, "median", kMedianPaint});
  const double height = 0.75 * canvas.plot_height(),
               top = std::max(5., 1.08 * static_cast<double>(std::ranges::max(counts)));
  Frame frame = framed_figure(
      canvas.width, height, title, keys,
      fmt::format("{}: {}. {} The bars count all {} {}s{}.", name, bounds_phrase(study, measure),
                  style.meaning("region"), count_text(table.samples()), draw_noun(study.samples),
                  table.exact() ? "" : ", each at the middle of its interval"));
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height}, x.axis,
            {!labels.y_label.empty() && canvas.is_alone ? labels.y_label
                                                        : draw_noun(study.samples) + std::string("s"),
             0, top});
  style.draw(frame.svg, canvas, [&](const Guarantee& each, const Paint& paint) {
    plot.box({x.place(each.region.box.lower[measure]), 0}, {x.place(each.region.box.upper[measure]), top},
             paint);
  });
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    const auto edge = [&](std::size_t position) {
      return x.axis.value_at(static_cast<double>(position) / bins);
    };
    if (counts[bin] > 0)
      plot.box({edge(bin), 0}, {edge(bin + 1), static_cast<double>(counts[bin])}, kBarPaint);
  }
  const double median = x.place(study.answers.statistics[measure].median);
  plot.curve(std::array<Point, 2>{{{median, 0}, {median, top}}}, kMedianPaint);
  return std::move(frame.svg);
}

}  // namespace ratebound
