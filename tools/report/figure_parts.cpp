#include "tools/report/figure_parts.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace ratebound {
namespace {

constexpr std::array<std::string_view, 5> kShades{"#dcebf7", "#b5d4ec", "#85b7de", "#5596cc", "#2c72b3"};

// Position `i` of `count` that are spread evenly over 0, ..., size - 1.
std::size_t spread(std::size_t i, std::size_t count, std::size_t size) {
  return count == 1 ? size / 2 : i * (size - 1) / (count - 1);
}

void draw_legend(Svg& svg, Point corner, std::span<const Layer> layers) {
  const std::size_t level = layers.front().guarantee->bounds.size() / 2;
  svg.text(corner, fmt::format("Confidence β = {}", layers.front().guarantee->bounds[level].beta),
           {.size = 11, .bold = true});
  for (std::size_t i = 0; i < layers.size(); ++i) {
    const Guarantee& guarantee = *layers[i].guarantee;
    const double y = corner.y + 14 + 34.0 * i;
    svg.rectangle({corner.x, y}, {corner.x + 22, y + 24}, layers[i].paint);
    svg.text({corner.x + 30, y + 10}, "η = " + format_rounded_down(guarantee.bounds[level].eta, 3));
    svg.text({corner.x + 30, y + 23}, fmt::format("ρ = {:.4g}", guarantee.region.rho), {.size = 10});
  }
}

}  // namespace

std::vector<Layer> choose_layers(std::span<const Guarantee> guarantees) {
  std::vector<const Guarantee*> distinct;
  for (const Guarantee& guarantee : guarantees) distinct.push_back(&guarantee);
  std::ranges::stable_sort(distinct, std::greater(), [](const Guarantee* each) { return each->region.rho; });
  const auto same_box = [](const Guarantee* a, const Guarantee* b) {
    return a->region.box == b->region.box &&
           std::ranges::equal(a->faces, b->faces, {}, &HalfSpace::offset, &HalfSpace::offset);
  };
  distinct.erase(std::unique(distinct.begin(), distinct.end(), same_box), distinct.end());

  // A region without any guarantee would only hide the others.
  while (distinct.size() > 1 && distinct.back()->bounds.front().eta == 0) distinct.pop_back();

  std::vector<Layer> layers(std::min(distinct.size(), kShades.size()));
  for (std::size_t i = 0; i < layers.size(); ++i) {
    layers[i] = {
        distinct[spread(i, layers.size(), distinct.size())],
        {.fill = kShades[spread(i, layers.size(), kShades.size())], .stroke = "#1f5a94", .width = 0.4}};
  }
  return layers;
}

double drawn_value(const SolutionTable& solutions, std::size_t sample, std::size_t measure) {
  const double lower = solutions.lower(sample)[measure];
  const double upper = solutions.upper(sample)[measure];
  return std::isinf(lower) ? lower : std::midpoint(lower, upper);
}

std::vector<double> values_in_view(const SolutionTable& solutions, std::size_t samples,
                                   std::span<const Layer> layers, std::span<const std::size_t> measures) {
  std::vector<double> values;
  for (const std::size_t measure : measures) {
    for (std::size_t i = 0; i < samples; ++i)
      values.insert(values.end(), {solutions.lower(i)[measure], solutions.upper(i)[measure]});
    for (const Layer& layer : layers) {
      values.push_back(layer.guarantee->region.box.lower[measure]);
      values.push_back(layer.guarantee->region.box.upper[measure]);
    }
  }
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return values;
}

std::string describe_samples(const SolutionTable& solutions, std::size_t drawn) {
  return fmt::format("the {}{} samples{}",
                     drawn < solutions.samples() ? fmt::format("first {} of ", drawn) : "",
                     solutions.samples(), solutions.exact() ? "" : ", with their intervals in orange");
}

Svg framed_figure(Point size, std::string_view title, std::span<const Layer> layers,
                  std::string_view caption) {
  const double width = size.x + kLegendWidth;
  const double bottom = kTitleHeight + size.y;
  Svg svg(width, bottom + kCaptionHeight, title);
  svg.text({14, 22}, abridge(title, static_cast<std::size_t>(width / 9)), {.size = 14, .bold = true});
  draw_legend(svg, {size.x + 4, kTitleHeight + 16}, layers);
  svg.text({14, bottom + 14},
           "With confidence β, a fresh sample lies wholly in a region with probability at least its η.",
           {.size = 11});
  svg.text({14, bottom + 29}, caption, {.size = 11});
  return svg;
}

}  // namespace ratebound
