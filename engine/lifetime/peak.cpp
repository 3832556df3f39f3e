#include "engine/lifetime/peak.h"

#include <algorithm>

#include "engine/model/schedule.h"

namespace ratebound {
namespace {

// A point this near a break, as a share of its piece, shows the slope there.
constexpr double kNearABreak = 1e-6;
constexpr int kMostNarrowings = 60;

// The times halfway to the neighbours of each summit that may hide a higher value than all up to its end.
std::vector<double> around_summits(const Course& course, const ChanceByTime& known,
                                   std::span<const Estimate> peaks, double epsilon) {
  std::vector<double> times;
  for (auto point = std::next(known.begin()); point != known.end() && std::next(point) != known.end();
       ++point) {
    const auto& [earlier, before] = *std::prev(point);
    const auto& [later, after] = *std::next(point);
    const auto& [time, chance] = *point;
    const auto next_break = std::ranges::lower_bound(course.breaks(), earlier);
    if (chance.value < before.value || chance.value < after.value || next_break == course.breaks().end() ||
        *next_break < later)
      continue;
    // A concave function stays below the line through the two points on either side.
    const double rise =
        std::max((chance.value - before.value - 2 * chance.error) * (later - time) / (time - earlier),
                 (chance.value - after.value - 2 * chance.error) * (time - earlier) / (later - time));
    const std::size_t end = std::min<std::size_t>(
        std::ranges::lower_bound(course.ends(), time) - course.ends().begin(), peaks.size() - 1);
    if (chance.value + rise > peaks[end].value * (1 + epsilon / 4))
      times.insert(times.end(), {(earlier + time) / 2, (time + later) / 2});
  }
  return times;
}

}  // namespace

std::vector<Estimate> peaks_of(Course& course, const Diagram& diagram, ChanceByTime known, double epsilon) {
  const CourseReading chance{
      1, [&](std::span<const double>, std::span<const VariablePoints> moments, std::span<Estimate> values) {
        std::ranges::transform(diagram_values(diagram, moments), values.begin(),
                               [](const LifetimePoint& point) { return estimate_of(point.failed); });
      }};
  const std::vector<double>& breaks = course.breaks();
  std::vector<double> times{0};
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double near = kNearABreak * (breaks[i] - breaks[i - 1]);
    times.insert(times.end(),
                 {course.just_past(breaks[i - 1]), breaks[i - 1] + near, breaks[i] - near, breaks[i]});
  }
  std::vector<Estimate> peaks(course.ends().size());
  for (int round = 0; !times.empty(); ++round) {
    std::ranges::sort(times);
    const std::vector<Estimate> values = course.values(chance, times);
    for (std::size_t i = 0; i < times.size(); ++i) known[times[i]] = values[i];
    Estimate highest;
    auto point = known.begin();
    for (std::size_t end = 0; end < peaks.size(); ++end) {
      for (; point != known.end() && !is_before(course.ends()[end], point->first); ++point)
        highest = point->second.value >= highest.value ? point->second : highest;
      peaks[end] = {highest.value,
                    round < kMostNarrowings ? highest.error + epsilon / 4 * highest.value : kInfinity};
    }
    times = round < kMostNarrowings ? around_summits(course, known, peaks, epsilon) : std::vector<double>();
  }
  return peaks;
}

}  // namespace ratebound
