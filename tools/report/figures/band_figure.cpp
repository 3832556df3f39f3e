#include "tools/report/figures/band_figure.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/figures/plot.h"
#include "tools/report/figures/region_style.h"
#include "tools/report/text/curves.h"
#include "tools/report/text/plain_words.h"

namespace ratebound {
namespace {

constexpr std::size_t kMaxDrawnCurves = 100;
constexpr std::size_t kMaxIntervalHorizons = 12;
constexpr std::size_t kMaxTips = 60;
constexpr Paint kSamplePaint{.stroke = "#111", .width = 0.5, .opacity = 0.25};
constexpr Paint kInstantPaint{.stroke = "#666", .width = 0.7, .dashes = "4 3"};
constexpr Paint kChangePaint{.stroke = "#666", .width = 1.1, .dashes = "1 3"};

std::vector<double> pick(std::span<const double> values, std::span<const std::size_t> positions) {
  std::vector<double> picked(positions.size());
  std::ranges::transform(positions, picked.begin(), [&](std::size_t position) { return values[position]; });
  return picked;
}

double bar_half_width(std::span<const double> times) {
  double half_width = 0.012 * (times.back() - times.front());
  for (std::size_t j = 1; j < times.size(); ++j) {
    if (times[j] > times[j - 1]) half_width = std::min(half_width, 0.35 * (times[j] - times[j - 1]));
  }
  return half_width;
}

std::string band_caption(const Study& study, const Horizon& first, Trend trend) {
  return fmt::format("{} The thin lines are {}. {}", RegionStyle(study).meaning("band"),
                     describe_samples(study.samples, kMaxDrawnCurves),
                     !first.axis.empty() ? "The guarantee holds at the values drawn only, not between them."
                     : trend == Trend::kUnknown
                         ? "The guarantee holds at the horizons only, not between them."
                         : "The measure is monotone, so the steps hold between the horizons too.");
}

// The marks of one curve, on a plot whose y axis is `y`.
struct CurveMarks {
  Plot& plot;
  const ValueAxis& y;
  std::span<const std::size_t> curve;
  std::span<const double> times;
  ScheduleMarks schedule;
  std::vector<CurveVertex> vertices;

  // It does not reach across an instant, where the curve may jump out of it.
  void bar(std::size_t j, double half_width, double lower, double upper, const Paint& paint) const {
    double left = times[j] - half_width, right = times[j] + half_width;
    for (const double instant : schedule.instants)
      is_before(instant, times[j]) ? left = std::max(left, instant) : right = std::min(right, instant);
    plot.box({left, y.place(lower)}, {right, y.place(upper)}, paint);
  }

  void verticals(std::span<const double> at, const Paint& paint) const {
    for (const double time : at)
      plot.curve(std::array{Point{time, y.axis.low}, Point{time, y.axis.high}}, paint);
  }

  void band(const Box& box, Trend trend, const Paint& paint) const {
    const std::vector<double> lower = pick(box.lower, curve), upper = pick(box.upper, curve);
    if (trend == Trend::kUnknown) {
      const double half_width = bar_half_width(times);
      for (std::size_t j = 0; j < times.size(); ++j) bar(j, half_width, lower[j], upper[j], paint);
      return;
    }
    std::vector<Point> outline = staircase(times, lower, upper, trend);
    for (Point& point : outline) point.y = y.place(point.y);
    plot.area(outline, paint);
  }

  void line(const std::function<double(std::size_t measure)>& value, const Paint& paint) const {
    std::vector<Point> points;
    for (const auto& [time, measure] : vertices) points.push_back({time, y.place(value(measure))});
    plot.curve(points, paint);
  }

  void intervals(const SolutionTable& table, std::size_t sample) const {
    const double half_width = bar_half_width(times) / 3;
    for (const std::size_t j : some_of(curve.size(), kMaxIntervalHorizons)) {
      const double lower = table.lower(sample)[curve[j]], upper = table.upper(sample)[curve[j]];
      if (lower < upper) bar(j, half_width, lower, upper, kIntervalPaint);
    }
  }

  void tips(const Study& study) const {
    const std::vector<std::size_t> shown = some_of(curve.size(), kMaxTips);
    for (std::size_t i = 0; i < shown.size(); ++i) {
      const double time = times[shown[i]];
      const double from = i > 0 ? (times[shown[i - 1]] + time) / 2 : -HUGE_VAL,
                   to = i + 1 < shown.size() ? (time + times[shown[i + 1]]) / 2 : HUGE_VAL;
      plot.tip({from, -HUGE_VAL}, {to, HUGE_VAL},
               std::array{study.samples.measures[curve[shown[i]]], bounds_phrase(study, curve[shown[i]])});
    }
  }
};

}  // namespace

std::vector<Point> staircase(std::span<const double> times, std::span<const double> lower,
                             std::span<const double> upper, Trend trend) {
  const bool rising = trend == Trend::kNonDecreasing;
  std::vector<Point> outline;
  for (std::size_t j = 0; j + 1 < times.size(); ++j) {
    const double top = upper[rising ? j + 1 : j];
    outline.insert(outline.end(), {{times[j], top}, {times[j + 1], top}});
  }
  for (std::size_t j = times.size() - 1; j > 0; --j) {
    const double bottom = lower[rising ? j - 1 : j];
    outline.insert(outline.end(), {{times[j], bottom}, {times[j - 1], bottom}});
  }
  return outline;
}

Svg draw_bands(const Study& study, std::span<const std::size_t> curve, const FigureLabels& labels,
               const Canvas& canvas) {
  const SolvedSamples& samples = study.samples;
  const Horizon& first = *samples.horizons[curve.front()];
  const RegionStyle style(study);
  const std::size_t drawn = std::min(samples.solutions.samples(), kMaxDrawnCurves);
  const Trend trend = trend_of(samples, curve);
  const std::vector<double> times = times_of(samples, curve);
  const std::string name = curve_name(samples, curve, labels), title = figure_title(name, labels, canvas);
  const char* kind = first.is_probability             ? "probability"
                     : samples.simulation.is_forecast ? "value"
                                                      : "expected value";
  const ValueAxis y = style.axis(!labels.y_label.empty() ? labels.y_label
                                 : title == labels.title ? name
                                                         : kind,
                                 curve, drawn);

  std::vector<LegendKey> keys = style.keys("band");
  keys.push_back({LegendKey::Mark::kLine, "median", kMedianPaint});
  keys.push_back(
      {LegendKey::Mark::kLine, draw_noun(samples) + std::string("s"), {.stroke = "#555", .width = 0.7}});
  const ScheduleMarks schedule = marks_of(samples, curve);
  if (!schedule.instants.empty()) keys.push_back({LegendKey::Mark::kLine, "timed actions", kInstantPaint});
  if (!schedule.changes.empty()) keys.push_back({LegendKey::Mark::kLine, "a profile changes", kChangePaint});
  Frame frame =
      framed_figure(canvas.width, canvas.plot_height(), title, keys, band_caption(study, first, trend));
  const double margin = trend == Trend::kUnknown ? 2 * bar_half_width(times) : 0;
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + canvas.plot_height()},
            {curve_axis_label(samples, curve, labels), times.front() - margin, times.back() + margin},
            y.axis);

  const CurveMarks marks{plot, y, curve, times, schedule, line_through(samples, curve)};
  marks.verticals(schedule.instants, kInstantPaint);
  marks.verticals(schedule.changes, kChangePaint);
  style.draw(frame.svg, canvas,
             [&](const Guarantee& each, const Paint& paint) { marks.band(each.region.box, trend, paint); });
  for (std::size_t i = 0; i < drawn; ++i) {
    marks.line([&](std::size_t r) { return samples.solutions.middle(i, r); }, kSamplePaint);
    if (samples.as_intervals) marks.intervals(samples.solutions, i);
  }
  marks.line([&](std::size_t r) { return study.answers.statistics[r].median; }, kMedianPaint);
  if (canvas.is_in_page) marks.tips(study);
  return std::move(frame.svg);
}

}  // namespace ratebound
