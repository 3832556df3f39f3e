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
          a.can_be_up || b.can_be_up};
}

// Failed with the chance 1 - exp(-x), where x has this relative error. That is x times as much in
// exp(-x). The larger chance is 1 minus the smaller, which adds one rounding to an error that is then
// relatively no larger.
VariablePoint with_hazard(double x, double error) {
  const bool is_unlikely = x < std::numbers::ln2;
  const double smaller = is_unlikely ? -std::expm1(-x) : std::exp(-x);
  const Chances chances = is_unlikely ? Chances{smaller, 1 - smaller} : Chances{1 - smaller, smaller};
  return {chances, {roundings(kLibraryRoundings + 1) + error * (chances.up > 0 ? 1 + x : 1), kUnderflow}};
}

// The last of `phases` stages has ended once a Poisson count of mean x = rate * time has reached that number.
// Rounding x scales the probability of a count k by exp(u |k - x|) at most.
VariablePoint erlang_point(double rate, int phases, double time) {
  if (rate == 0 || time == 0 || std::isinf(time)) return certain(rate > 0 && time > 0 ? 1 : 0);
  const double x = rate * time;
  if (phases == 1) return with_hazard(x, roundings(2));  // The rate may be a sum.
  // By Chernoff's bound, a count below x / 2 has a probability under exp(-x / 8).
  if (x > 2. * phases && x > -8 * std::log(kUnderflow)) return {{1, 0}, {0, kUnderflow}};
  const PoissonWeights window = poisson_weights(x, 0);
  Chances sums{0, 0};
  for (std::size_t k = window.first; k <= window.last(); ++k)
    (std::cmp_less(k, phases) ? sums.up : sums.failed) += window.at(k);
  const auto size = static_cast<double>(window.weights.size());
  return {sums, window.error() + ErrorBound{roundings(size), size * kUnderflow}};
}

// At the rate λ + μ, a repairable event forgets its start and draws its state from the long run.
VariablePoint with_rates(const EventNumbers& event, double time) {
  if (event.repair == 0 && event.at_start == 0) return erlang_point(event.rate, event.phases, time);
  const VariablePoint start = certain(event.at_start);
  if (event.repair == 0) return either(start, certain(1), erlang_point(event.rate, event.phases, time));
  const double sum = event.rate + event.repair;
  const VariablePoint long_run{
      {event.rate / sum, event.repair / sum}, {roundings(2), kUnderflow}, event.rate > 0};
  return either(erlang_point(sum, 1, time), long_run, start);
}

// The power multiplies the two roundings of its base by the shape.
VariablePoint weibull_point(double scale, double shape, double shift, double time) {
  if (time <= shift || std::isinf(time)) return certain(time > shift ? 1 : 0);
  return with_hazard(std::pow((time - shift) / scale, shape), roundings(2 * shape + kLibraryRoundings));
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
  return {{std::erfc(-z) / 2, std::erfc(z) / 2}, {relative, kUnderflow}};
}

// Of an event whose repair starts now. It is up if that has ended and the next failure has not come: exactly
// one of two stages, at the rates μ and λ, is over. With a the slower rate and b the faster, both are over
// with the chance 1 - exp(-a t) (1 + a d), for d = (1 - exp(-(b - a) t)) / (b - a).
VariablePoint after_repair(double rate, double repair, double time) {
  const double slower = std::min(rate, repair), gap = std::max(rate, repair) - slower;
  const double d = gap * time > 0 ? -std::expm1(-gap * time) / gap : time, stays = std::exp(-slower * time),
               leaves = -std::expm1(-slower * time), waits = std::exp(-repair * time);
  const double failed = waits + std::max(0., leaves - stays * slower * d);
  // Three library calls, seven more roundings, and those of the exponents. The one difference is between
  // numbers of at most `leaves`.
  const double each = roundings(3 * kLibraryRoundings + 7 + (stays > 0 ? slower * time : 0) +
                                (waits > 0 ? repair * time : 0));
  return {{failed, repair * stays * d},
          {each * (1 + 2 * leaves / std::max(failed, kUnderflow)), 3 * kUnderflow}};
}

// Between two tests, a failure stays hidden. At the instant of a test, this is the value just before it.
VariablePoint periodic_test_point(const std::array<double, 4>& arguments, double time) {
  const auto [rate, repair, period, first] = arguments;
  const double slack = kSameInstant * time;
  if (time <= first + slack) return erlang_point(rate, 1, time);
  const double rest = std::fmod(time - first, period), since = rest > slack ? rest : period;
  if (std::isinf(repair)) return erlang_point(rate, 1, since);
  // What a test finds, if the test before has found the event failed or up. Squaring skips twice as many.
  VariablePoint found = erlang_point(rate, 1, first), if_failed = after_repair(rate, repair, period),
                if_up = erlang_point(rate, 1, period);
  for (double tests = std::round((time - first - since) / period); tests > 0; tests = std::floor(tests / 2)) {
    if (std::fmod(tests, 2) == 1) found = either(found, if_failed, if_up);
    std::tie(if_failed, if_up) =
        std::pair(either(if_failed, if_failed, if_up), either(if_up, if_failed, if_up));
  }
  return either(found, after_repair(rate, repair, since), erlang_point(rate, 1, since));
}

VariablePoint by_law(const EventNumbers& event, double time) {
  const std::array<double, 4>& given = event.arguments;
  switch (event.law) {
    case Law::kWeibull: return weibull_point(given[0], given[1], given[2], time);
    case Law::kLognormal: return lognormal_point(given[0], given[1], time);
    case Law::kPeriodicTest: return periodic_test_point(given, time);
    case Law::kFormula: return certain(given[0]);
    default: return with_rates(event, time);
  }
}

}  // namespace

VariablePoint event_point(const EventNumbers& event, double time) {
  // Copying a point through either() costs more than its law.
  if (event.share == 1) return by_law(event, time);
  return either(certain(event.share), by_law(event, time), certain(0));
}

}  // namespace ratebound
