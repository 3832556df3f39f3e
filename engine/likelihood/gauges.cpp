#include "engine/likelihood/gauges.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numbers>

#include "bounds/special_functions.h"
#include "engine/model/errors.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// Of base^power, in which 0^0 is 1.
double log_power(double log_base, double power) { return power == 0 ? 0 : power * log_base; }

}  // namespace

double log_chance_of_reading(const Gauge& gauge, std::span<const double> arguments, double reading) {
  const double first = arguments.front(), second = arguments.back(), k = reading;
  const auto require = [&](bool holds, const char* rule) {
    if (!holds || !std::isfinite(first + second))
      throw InputError(fmt::format("{}: the law of '{}' needs {}, but has the arguments ({}) in some state",
                                   mention(Option::kObserve), gauge.column, rule,
                                   fmt::join(arguments, ", ")));
  };
  switch (gauge.law) {
    case GaugeLaw::kBinomial:
      require(first >= 0 && first == std::floor(first) && second >= 0 && second <= 1,
              "a whole number and a probability");
      if (k > first) return -kInfinity;
      return special::lgamma(first + 1) - special::lgamma(k + 1) - special::lgamma(first - k + 1) +
             log_power(std::log(second), k) + log_power(std::log1p(-second), first - k);
    case GaugeLaw::kPoisson:
      require(first >= 0, "a mean of at least 0");
      return log_power(std::log(first), k) - first - special::lgamma(k + 1);
    case GaugeLaw::kNegativeBinomial: {
      require(first >= 0 && second > 0, "a mean of at least 0 and a positive size");
      // Of size (size + 1) ... (size + k - 1) / size^k. For a large size, two gammas would cancel.
      const double rising =
          second > 1e5 * (k + 1)
              ? k * (k - 1) / (2 * second) * (1 - (2 * k - 1) / (6 * second))
              : special::lgamma(second + k) - special::lgamma(second) - k * std::log(second);
      return rising - special::lgamma(k + 1) + log_power(std::log(first), k) -
             (second + k) * std::log1p(first / second);
    }
    case GaugeLaw::kNormal: break;
  }
  require(second > 0, "a positive standard deviation");
  const double score = (reading - first) / second;
  return -score * score / 2 - std::log(second) - std::log(2 * std::numbers::pi) / 2;
}

}  // namespace ratebound
