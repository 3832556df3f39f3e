#include "engine/lifetime/event_laws.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engine/transient/poisson.h"

namespace ratebound {
namespace {

VariablePoint certain(double failed) {
  return {{failed, 1 - failed}, {failed == 0 || failed == 1 ? 0 : roundings(1)}, failed > 0, failed < 1};
}

// `a` with the chance x.failed, and otherwise `b`.
VariablePoint either(const VariablePoint& x, const VariablePoint& a, const VariablePoint& b) {
  if (!x.can_fail || !x.can_be_up) return x.can_fail ? a : b;
  const auto [yes, no] = x.chances;
  const ErrorBound error{
      x.error.relative + std::max(a.error.relative, b.error.relative) + roundings(2),
      2 * x.error.absolute + yes * a.error.absolute + no * b.error.absolute + 2 * kUnderflow};
  return {{yes * a.chances.failed + no * b.chances.failed, yes * a.chances.up + no * b.chances.up},
          error,
          a.can_fail || b.can_fail,
          a.can_be_up || b.can_be_up,
          yes * a.flow + no * b.flow};
}

// Failed with the chance 1 - exp(-x), where x has this relative error and grows at the rate `hazard`. That
// error is x times as much in exp(-x). The larger chance is 1 minus the smaller, which adds one rounding to
// an error that is then relatively no larger.
VariablePoint with_hazard(double x, double hazard, double error) {
  const bool is_unlikely = x < std::numbers::ln2;
  const double smaller = is_unlikely ? -std::expm1(-x) : std::exp(-x);
  const Chances chances = is_unlikely ? Chances{smaller, 1 - smaller} : Chances{1 - smaller, smaller};
  return {chances,
          {roundings(kLibraryRoundings + 1) + error * (chances.up > 0 ? 1 + x : 1), kUnderflow},
          true,
          true,
          chances.up > 0 ? hazard * chances.up : 0};
}

// The last of `phases` stages has ended once a Poisson count of mean x = rate * time has reached that number.
// Rounding x scales the probability of a count k by exp(u |k - x|) at most.
VariablePoint erlang_point(double rate, int phases, double time) {
  if (rate == 0 || time == 0 || std::isinf(time)) return certain(rate > 0 && time > 0 ? 1 : 0);
  const double x = rate * time;
  if (phases == 1) return with_hazard(x, rate, roundings(2));  // The rate may be a sum.
  // By Chernoff's bound, a count below x / 2 has a probability under exp(-x / 8).
  if (x > 2. * phases && x > -8 * std::log(kUnderflow)) return {{1, 0}, {0, kUnderflow}};
  const PoissonWeights window = poisson_weights(x, 0);
  Chances sums{0, 0};
  for (std::size_t k = window.first; k <= window.last(); ++k)
    (std::cmp_less(k, phases) ? sums.up : sums.failed) += window.at(k);
  const auto size = static_cast<double>(window.weights.size());
  const auto last_stage = static_cast<std::size_t>(phases - 1);
  return {sums, window.error() + ErrorBound{roundings(size), size * kUnderflow}, true, true,
          last_stage >= window.first && last_stage <= window.last() ? rate * window.at(last_stage) : 0};
}

// At the rate λ + μ, a repairable event forgets its start and draws its state from the long run.
VariablePoint with_rates(const EventNumbers& event, double time) {
  if (event.repair == 0 && event.at_start == 0) return erlang_point(event.rate, event.phases, time);
  const VariablePoint start = certain(event.at_start);
  if (event.repair == 0) return either(start, certain(1), erlang_point(event.rate, event.phases, time));
  const double sum = event.rate + event.repair;
  const VariablePoint long_run{
      {event.rate / sum, event.repair / sum}, {roundings(2), kUnderflow}, event.rate > 0};
  VariablePoint point = either(erlang_point(sum, 1, time), long_run, start);
  point.flow = event.rate * point.chances.up;
  return point;
}

// The power multiplies the two roundings of its base by the shape.
VariablePoint weibull_point(double scale, double shape, double shift, double time) {
  if (time <= shift || std::isinf(time)) return certain(time > shift ? 1 : 0);
  const double x = std::pow((time - shift) / scale, shape);
  return with_hazard(x, shape * x / (time - shift), roundings(2 * shape + kLibraryRoundings));
}

// The logarithm of erfc changes by at most 2 |z| + 2 times as much as z, and glibc's erfc is within 5 units
// in the last place. Beyond 28 it has underflowed.
VariablePoint lognormal_point(double mean, double deviation, double time) {
  if (time == 0 || std::isinf(time)) return certain(time > 0 ? 1 : 0);
  const double width = deviation * std::numbers::sqrt2, z = (std::log(time) - mean) / width;
  const double shift = roundings(kLibraryRoundings) * (std::abs(std::log(time)) / width + std::abs(z));
  const double relative = std::abs(z) - shift > 28
                              ? 0
                              : (2 * (std::abs(z) + shift) + 2) * shift + roundings(5 * kLibraryRoundings);
  return {{std::erfc(-z) / 2, std::erfc(z) / 2},
          {relative, kUnderflow},
          true,
          true,
          std::exp(-z * z) * std::numbers::inv_sqrtpi / (width * time)};
}

VariablePoint by_law(const EventNumbers& event, double time) {
  const std::array<double, 3>& given = event.arguments;
  switch (event.law) {
    case Law::kWeibull: return weibull_point(given[0], given[1], given[2], time);
    case Law::kLognormal: return lognormal_point(given[0], given[1], time);
    case Law::kFormula: return certain(given[0]);
    default: return with_rates(event, time);
  }
}

}  // namespace

VariablePoint event_point(const EventNumbers& event, double time) {
  return with_share(event.share, by_law(event, time));
}

VariablePoint with_share(double share, const VariablePoint& point) {
  return share == 1 ? point : either(certain(share), point, certain(0));
}

}  // namespace ratebound
