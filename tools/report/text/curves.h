// Measures that are points of one curve, and what to call it.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/study/solved_samples.h"
#include "tools/report/text/figure_labels.h"

namespace ratebound {

[[nodiscard]] std::vector<double> times_of(const SolvedSamples& samples, std::span<const std::size_t> curve);

// Whether all its points agree that it only rises, or only falls.
[[nodiscard]] Trend trend_of(const SolvedSamples& samples, std::span<const std::size_t> curve);

// Those from the curve's first time to its last. A curve over a constant has none.
[[nodiscard]] ScheduleMarks marks_of(const SolvedSamples& samples, std::span<const std::size_t> curve);

struct CurveVertex {
  double time = 0;
  std::size_t measure = 0;
};

// The line to draw through a curve. Where it may rise and fall, and one instant lies between two points, it
// stays at each one's value up to that instant and jumps there. So a sawtooth has its edges.
[[nodiscard]] std::vector<CurveVertex> line_through(const SolvedSamples& samples,
                                                    std::span<const std::size_t> curve);

// What the texts share, with `symbol` for the numbers in which they differ; a setting such as " T=5" is left
// out. "" if they differ otherwise, or if no word is left.
[[nodiscard]] std::string shared_text(std::span<const std::string> texts, const std::string& symbol);

// Such as "over by day t" or 'P=? [ F<=t "over" ]'.
[[nodiscard]] std::string curve_name(const SolvedSamples& samples, std::span<const std::size_t> curve,
                                     const FigureLabels& labels);

// Such as "time (hours)", or the constant's name.
[[nodiscard]] std::string curve_axis_label(const SolvedSamples& samples, std::span<const std::size_t> curve,
                                           const FigureLabels& labels);

[[nodiscard]] std::string time_axis_label(const FigureLabels& labels);

// At most `most` of 0, ..., count - 1, evenly spaced, with the first and the last.
[[nodiscard]] std::vector<std::size_t> some_of(std::size_t count, std::size_t most);

// The measures for a list that fits on a screen: of a curve, only so many points.
[[nodiscard]] MeasureGroup with_short_curves(const SolvedSamples& samples, std::size_t points);

}  // namespace ratebound
