#include "parsers/openpsa/deviates.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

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

}  // namespace

Expr mean_of_deviate(const XmlElement& xml, const std::vector<Expr>& arguments) {
  const std::vector<Expr>& x = arguments;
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
