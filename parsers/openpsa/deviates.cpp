#include "parsers/openpsa/deviates.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/model/limits.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// The error factor is the quantile at `level` over the median. Ours is that at 95%.
Distribution lognormal_with_level(double mean, double error_factor, double level) {
  if (!(level > 0.5 && level < 1))
    throw InputError(fmt::format("the level {} must lie between 0.5 and 1", level));
  const Distribution normal = Distribution::normal(0, 1, -kInfinity);
  return Distribution::lognormal_by_mean(
      mean, std::pow(error_factor, normal.quantile(0.95) / normal.quantile(level)));
}

// In the standard, a bin's width is its weight and its second number the value. In SCRAM, its second
// number is the weight, and the value lies within it. So a histogram that looks like the latter must
// say which it is.
bool has_weights(const XmlElement& histogram, const std::vector<Expr>& x) {
  if (histogram.attributes.contains("bins")) {
    if (histogram.at("bins") != "values" && histogram.at("bins") != "weights")
      histogram.fail("expected values or weights as 'bins'");
    return histogram.at("bins") == "weights";
  }
  double sum = 0;
  for (std::size_t i = 2; i < x.size(); i += 2) sum += is_literal(x[i]) ? x[i]->number : 0;
  const Expr& end = x[x.size() - 2];
  if (is_literal(end) && (end->number < 1 || (end->number == 1 && sum > 0.999)))
    histogram.fail(
        R"(this histogram can be read in two ways; add bins="values" if a bin's second number is the value and its width the weight, as in the standard, or bins="weights" if that number is the weight of the values within the bin, as in SCRAM)");
  return false;
}

Expr mean_of_histogram(const XmlElement& xml, const std::vector<Expr>& x) {
  const bool is_weighted = has_weights(xml, x);
  std::vector<Expr> weights{literal(0)}, terms{literal(0)};
  for (std::size_t i = 1; i < x.size(); i += 2) {
    const Expr &low = x[i == 1 ? 0 : i - 2], &high = x[i];
    if (is_literal(make(Op::kLess, {low, high}), 0))
      xml.children[(i + 1) / 2]->fail("the bins of a histogram must ascend");
    weights.push_back(is_weighted ? x[i + 1] : make(Op::kAdd, {high, make(Op::kNegate, {low})}));
    if (is_literal(weights.back()) && weights.back()->number < 0)
      xml.children[(i + 1) / 2]->fail("the weight of a bin must not be negative");
    terms.push_back(
        make(Op::kMultiply,
             {weights.back(),
              is_weighted ? make(Op::kDivide, {make(Op::kAdd, {low, high}), literal(2)}) : x[i + 1]}));
  }
  const Expr total = make(Op::kAdd, std::move(weights));
  if (is_literal(total, 0)) xml.fail("the weights of this histogram are all 0");
  return make(Op::kDivide, {make(Op::kAdd, std::move(terms)), total});
}

Distribution histogram_of(const XmlElement& xml, const std::vector<double>& x) {
  struct Bin {
    double low = 0, high = 0, weight = 0;
  };
  const bool is_weighted = xml.attributes.contains("bins") && xml.at("bins") == "weights";
  std::vector<Bin> bins;
  for (std::size_t i = 1; i < x.size(); i += 2) {
    const double low = x[i == 1 ? 0 : i - 2];
    bins.push_back(is_weighted ? Bin{low, x[i], x[i + 1]} : Bin{x[i + 1], x[i + 1], x[i] - low});
  }
  std::erase_if(bins, [](const Bin& bin) { return bin.weight == 0; });
  std::ranges::stable_sort(bins, {}, &Bin::low);
  std::vector<double> up_to{0};
  for (const Bin& bin : bins) up_to.push_back(up_to.back() + bin.weight);
  const auto quantile = [=](double probability) {
    const double weight = probability * up_to.back();
    const std::size_t i = std::upper_bound(up_to.begin(), up_to.end() - 1, weight) - up_to.begin() - 1;
    return bins[i].low + (bins[i].high - bins[i].low) * (weight - up_to[i]) / bins[i].weight;
  };
  return Distribution::from_quantile(
      quantile, fmt::format("histogram({}: {})", is_weighted ? "weights" : "values", fmt::join(x, ", ")));
}

}  // namespace

std::vector<const XmlElement*> deviate_arguments(const XmlElement& xml) {
  if (xml.tag != "histogram") return xml.children;
  xml.require_children(2, kMaxXmlElements);
  std::vector arguments{xml.children[0]};
  for (const XmlElement* bin : std::span(xml.children).subspan(1)) {
    if (bin->tag != "bin") bin->fail("expected <bin> here; only the lower end of a <histogram> stands alone");
    bin->require_children(2, 2);
    arguments.insert(arguments.end(), bin->children.begin(), bin->children.end());
  }
  return arguments;
}

Expr mean_of_deviate(const XmlElement& xml, const std::vector<Expr>& arguments) {
  const std::vector<Expr>& x = arguments;
  if (xml.tag == "histogram") return mean_of_histogram(xml, x);
  xml.require_children(2, xml.tag == "lognormal-deviate" ? 3 : 2);
  if (xml.tag == "uniform-deviate") return make(Op::kDivide, {make(Op::kAdd, x), literal(2)});
  if (xml.tag == "normal-deviate" || x.size() == 3) return x[0];
  if (xml.tag == "gamma-deviate") return make(Op::kMultiply, x);
  if (xml.tag == "beta-deviate") return make(Op::kDivide, {x[0], make(Op::kAdd, x)});
  if (xml.tag != "lognormal-deviate") xml.fail(fmt::format("<{}> is unknown or not supported", xml.tag));
  return make(Op::kPower, {literal(std::numbers::e),
                           make(Op::kAdd, {x[0], make(Op::kMultiply, {x[1], x[1], literal(0.5)})})});
}

Distribution distribution_of_deviate(const XmlElement& xml, const std::vector<double>& arguments) {
  const std::vector<double>& x = arguments;
  try {
    if (xml.tag == "histogram") return histogram_of(xml, x);
    if (xml.tag == "uniform-deviate") return Distribution::uniform(x[0], x[1]);
    if (xml.tag == "normal-deviate")
      return Distribution::normal(x[0], x[1], x[0] > 0 ? std::nullopt : std::optional(-kInfinity));
    if (xml.tag == "gamma-deviate") return Distribution::gamma(x[0], x[1]);
    if (xml.tag == "beta-deviate") return Distribution::beta(x[0], x[1]);
    if (x.size() == 3) return lognormal_with_level(x[0], x[1], x[2]);
    if (is_unlikely_logarithm(x[0], x[1]))
      throw InputError(
          fmt::format("with two arguments, a lognormal takes mu and sigma of the logarithm, which puts the "
                      "median at {:.4g}; "
                      "for a mean and an error factor, add the level 0.95 as a third",
                      std::exp(x[0])));
    return Distribution::lognormal(x[0], x[1]);
  } catch (const InputError& error) {
    xml.fail(error.what());
  }
}

}  // namespace ratebound
