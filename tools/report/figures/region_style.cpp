#include "tools/report/figures/region_style.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "tools/report/text/curves.h"
#include "tools/report/text/number_text.h"
#include "tools/report/text/plain_words.h"

namespace ratebound {
namespace {

constexpr std::array<std::string_view, 4> kShades{"#e4eff9", "#c6def2", "#a5cbea", "#82b6e0"};
constexpr Paint kChosenPaint{.stroke = "#6a1b9a", .width = 1.8};
constexpr double kNearOne = 0.99;  // Two nines, from where engineers count the nines.

}  // namespace

std::vector<Layer> choose_layers(std::span<const Guarantee> guarantees) {
  std::vector<std::size_t> distinct;
  for (std::size_t i = 0; i < guarantees.size(); ++i) {
    const Guarantee& each = guarantees[i];
    const auto is_alike = [&](std::size_t other) {
      return each.region.box == guarantees[other].region.box &&
             std::ranges::equal(each.faces, guarantees[other].faces, {}, &HalfSpace::offset,
                                &HalfSpace::offset);
    };
    // A region without any guarantee would only hide the others.
    if (i == 0 || (stated_level(each.bounds).eta > 0 && std::ranges::none_of(distinct, is_alike)))
      distinct.push_back(i);
  }
  std::vector<Layer> layers;
  for (const std::size_t i : some_of(distinct.size(), kShades.size())) layers.push_back({distinct[i]});
  std::ranges::sort(layers, std::greater(),
                    [&](const Layer& layer) { return guarantees[layer.region].region.rho; });
  for (std::size_t i = 0; i < layers.size(); ++i)
    layers[i].paint = {.fill = kShades[layers.size() == 1 ? 1 : i], .stroke = "#3f7cb5", .width = 0.5};
  return layers;
}

bool varies(const SolvedSamples& samples, std::size_t measure) {
  const SolutionTable& table = samples.solutions;
  GridCell common;
  for (std::size_t i = 0; i < table.samples() && !samples.is_requirement(measure); ++i) {
    const double value = table.middle(i, measure);
    const GridCell own = samples.resolution.enclose(measure, value, value);
    common = {std::max(common.first, own.first), std::min(common.last, own.last)};
    if (common.first > common.last) return true;
  }
  return false;
}

ValueAxis RegionStyle::axis(const std::string& label, std::span<const std::size_t> measures,
                            std::size_t rows) const {
  const SolutionTable& table = study_.samples.solutions;
  const std::size_t variants = std::max<std::size_t>(1, study_.samples.variants.size());
  std::set<std::size_t> covered;
  for (const std::size_t r : measures) {
    if (!covered.insert(r).second) continue;
    for (std::size_t v = 0; v < variants; ++v) covered.insert(r - r % variants + v);
  }
  std::vector<double> values;
  for (const std::size_t r : covered) {
    for (std::size_t i = 0; i < rows; ++i)
      values.insert(values.end(), {table.lower(i)[r], table.upper(i)[r]});
    for (const Layer& layer : layers_) {
      const Box& box = study_.guarantees[layer.region].region.box;
      if (study_.side != Side::kUpper) values.push_back(box.lower[r]);
      if (study_.side != Side::kLower) values.push_back(box.upper[r]);
    }
  }
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  const bool from_one =
      !values.empty() && std::ranges::min(values) >= kNearOne && std::ranges::max(values) <= 1;
  for (double& value : values) value = from_one ? 1 - value : value;
  return {fit_axis(from_one ? "1 − " + label : label, values), from_one};
}

std::vector<LegendKey> RegionStyle::keys(std::string_view noun) const {
  std::vector<LegendKey> keys(layers_.size());
  std::ranges::transform(layers_, keys.begin(), [&](const Layer& layer) {
    const double eta = stated_level(study_.guarantees[layer.region].bounds).eta;
    const std::string text = study_.samples.give_guarantees()
                                 ? fmt::format("{} {}", percent_text(eta, Rounding::kDown), noun)
                                 : fmt::format("{} without a guarantee", noun);
    return LegendKey{LegendKey::Mark::kArea, text, layer.paint};
  });
  return keys;
}

std::string RegionStyle::meaning(std::string_view noun) const {
  if (!study_.samples.give_guarantees()) return fmt::format("The {} describes the given rows only.", noun);
  return fmt::format(
      "With {}, a fresh {} lies wholly within {} {} with at least the probability in the legend.",
      confidence_text(stated_level(study_.guarantees.front().bounds).beta), draw_noun(study_.samples),
      layers_.size() == 1 ? "the" : "a", noun);
}

void RegionStyle::draw(Svg& svg, const Canvas& canvas,
                       const std::function<void(const Guarantee&, const Paint&)>& draw_one) const {
  for (const Layer& layer : layers_) draw_one(study_.guarantees[layer.region], layer.paint);
  if (!canvas.is_in_page || study_.guarantees.size() == 1) return;
  for (std::size_t i = 0; i < study_.guarantees.size(); ++i)
    svg.group(fmt::format(R"(data-region="{}" display="none")", i),
              [&] { draw_one(study_.guarantees[i], kChosenPaint); });
}

std::string describe_samples(const SolvedSamples& samples, std::size_t drawn) {
  const SolutionTable& solutions = samples.solutions;
  return fmt::format("the {}{} {}s{}",
                     drawn < solutions.samples() ? fmt::format("first {} of ", count_text(drawn)) : "",
                     count_text(solutions.samples()), draw_noun(samples),
                     solutions.exact() ? "" : ", with their intervals in green");
}

}  // namespace ratebound
