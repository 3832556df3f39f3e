#include "engine/lifetime/mean_time.h"

#include <algorithm>
#include <cmath>

namespace ratebound {
namespace {

constexpr double kShareOfAnEnd = 1e-3;  // Of the allowed error.
constexpr double kFirstStep = 0.4, kLeastStep = 1e-4;
constexpr double kWidening = 4;      // A factor of 55 in the time.
constexpr double kLargestLog = 600;  // Well within the range of doubles.

struct Integral {
  Estimate sum{0, 0, Evidence::kEstimated};
  bool lacks_begin = false, lacks_end = false;
};

// The first time is 0, and the last is infinite.
Integral integral_of(const std::vector<std::vector<LifetimePoint>>& points, std::size_t lane,
                     std::span<const double> times, double step, double epsilon) {
  if (points.back()[lane].up.high.head > 0) return {{kInfinity, 0, Evidence::kProved}};
  const double up_at_start = points.front()[lane].up.high.head;
  if (up_at_start == 0) return {{0, 0, Evidence::kProved}};
  Integral integral;
  double last_term = 0;
  bool is_rising = false;  // As it does while a rare outcome lasts far longer than all others.
  for (std::size_t i = 1; i + 1 < times.size(); ++i) {
    const Estimate up = estimate_of(points[i][lane].up);
    is_rising = up.value > 2 * up.error && times[i] * up.value > last_term;
    last_term = times[i] * up.value;
    integral.sum.value += step * last_term;
    integral.sum.error += step * times[i] * up.error;
  }
  const double negligible = kShareOfAnEnd * epsilon * integral.sum.value;
  integral.lacks_begin = times[1] * up_at_start > negligible;
  // A long tail may last for ten more units of u.
  integral.lacks_end = is_rising || last_term > negligible / 10;
  integral.sum.error += 2 * negligible;
  return integral;
}

}  // namespace

std::vector<Estimate> mean_times_to_failure(const LifetimesAt& lifetimes_at, const RateSpan& rates,
                                            double epsilon, Summary& summary) {
  // Without repairs, a negligible share of the first sojourn lies before `begin`, and after `end` even the
  // slowest path has ended.
  double begin = std::log(epsilon * kShareOfAnEnd / rates.fastest) - 1;
  double end =
      std::log(3 * (rates.stages + 10 + std::log(rates.fastest / rates.slowest / epsilon)) / rates.slowest);
  std::vector<Estimate> means;
  for (double step = kFirstStep; step > kLeastStep;) {
    std::vector<double> times{0};
    for (int i = 0; begin + i * step < end; ++i) times.push_back(std::exp(begin + i * step));
    times.push_back(kInfinity);
    const auto points = lifetimes_at(times, {epsilon / 4, std::max(std::exp(begin - end) * 1e-12, 1e-290)});
    summary.add({Algorithm::kQuadrature, Stop::kDone, times.size()});
    means.resize(points[0].size(), {0, kInfinity, Evidence::kEstimated});
    std::vector<Integral> integrals(means.size());
    for (std::size_t lane = 0; lane < means.size(); ++lane)
      integrals[lane] = integral_of(points, lane, times, step, epsilon);
    const bool lacks_begin = std::ranges::any_of(integrals, &Integral::lacks_begin),
               lacks_end = std::ranges::any_of(integrals, &Integral::lacks_end);
    if (lacks_begin || lacks_end) {
      begin -= lacks_begin ? kWidening : 0;
      end += lacks_end ? kWidening : 0;
      if (std::max(-begin, end) > kLargestLog) break;
      continue;
    }
    for (std::size_t lane = 0; lane < means.size(); ++lane) {
      Estimate sum = integrals[lane].sum;
      if (!sum.is_proved()) sum.error += std::abs(sum.value - means[lane].value);
      means[lane] = sum;
    }
    if (std::ranges::all_of(means,
                            [&](const Estimate& mean) { return mean.error <= 0.9 * epsilon * mean.value; }))
      break;
    step /= 2;
  }
  return means;
}

}  // namespace ratebound
