#include "tools/report/text/curves.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <utility>

namespace ratebound {
namespace {

bool is_name_letter(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '_' || letter >= 0x80;
}

// Words and numbers in turn. The first and the last are words, which may be empty.
std::vector<std::string> split_at_numbers(std::string_view text) {
  std::vector<std::string> pieces(1);
  while (!text.empty()) {
    const std::size_t sign = text.starts_with('-') && pieces.back().ends_with('=') ? 1 : 0;
    std::size_t length = 1;
    if (text.size() > sign && std::isdigit(static_cast<unsigned char>(text[sign])) != 0) {
      double ignored = 0;
      length = std::from_chars(text.data(), text.data() + text.size(), ignored).ptr - text.data();
      pieces.insert(pieces.end(), {std::string(text.substr(0, length)), ""});
    } else {
      pieces.back() += text.front();
    }
    text.remove_prefix(length);
  }
  return pieces;
}

// Removes "NAME=" from the end, if that stands outside all brackets and after a space or nothing.
bool drop_setting(std::string& text) {
  if (!text.ends_with('=') || std::ranges::count(text, '[') != std::ranges::count(text, ']')) return false;
  const std::size_t start = text.rfind(' ') + 1;
  if (start + 1 == text.size() ||
      !std::ranges::all_of(text.substr(start, text.size() - start - 1), is_name_letter))
    return false;
  text.resize(start > 0 ? start - 1 : 0);
  return true;
}

}  // namespace

std::vector<double> times_of(const SolvedSamples& samples, std::span<const std::size_t> curve) {
  std::vector<double> times;
  for (const std::size_t measure : curve) times.push_back(samples.horizons[measure]->time);
  return times;
}

Trend trend_of(const SolvedSamples& samples, std::span<const std::size_t> curve) {
  const Trend trend = samples.horizons[curve.front()]->trend;
  const auto agrees = [&](std::size_t measure) { return samples.horizons[measure]->trend == trend; };
  return std::ranges::all_of(curve, agrees) ? trend : Trend::kUnknown;
}

ScheduleMarks marks_of(const SolvedSamples& samples, std::span<const std::size_t> curve) {
  const Horizon &first = *samples.horizons[curve.front()], &last = *samples.horizons[curve.back()];
  if (samples.marks.empty() || !first.axis.empty()) return {};
  ScheduleMarks marks = samples.marks[curve.front() % samples.marks.size()];
  for (std::vector<double>* times : {&marks.instants, &marks.changes})
    std::erase_if(*times,
                  [&](double time) { return is_before(time, first.time) || !is_before(time, last.time); });
  return marks;
}

// A horizon at an instant sees what is before it.
std::vector<CurveVertex> line_through(const SolvedSamples& samples, std::span<const std::size_t> curve) {
  const std::vector<double> times = times_of(samples, curve);
  const std::vector<double> instants =
      trend_of(samples, curve) == Trend::kUnknown ? marks_of(samples, curve).instants : std::vector<double>();
  std::vector<CurveVertex> line;
  auto passed = instants.begin();
  for (std::size_t j = 0; j < curve.size(); ++j) {
    const auto first = std::exchange(passed, std::find_if(passed, instants.end(), [&](double time) {
                                       return !is_before(time, times[j]);
                                     }));
    if (passed - first == 1) line.insert(line.end(), {{*first, curve[j - 1]}, {*first, curve[j]}});
    line.push_back({times[j], curve[j]});
  }
  return line;
}

std::string shared_text(std::span<const std::string> texts, const std::string& symbol) {
  const std::vector<std::string> first = split_at_numbers(texts.front());
  std::vector<bool> differs(first.size());
  for (const std::string& text : texts) {
    const std::vector<std::string> pieces = split_at_numbers(text);
    if (pieces.size() != first.size()) return "";
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      if (pieces[i] == first[i]) continue;
      if (i % 2 == 0) return "";
      differs[i] = true;
    }
  }
  std::string shared;
  std::size_t letters = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (i % 2 == 0) letters += std::ranges::count_if(first[i], is_name_letter);
    if (!differs[i]) {
      shared += first[i];
    } else if (!drop_setting(shared)) {
      const bool is_attached = !shared.empty() && is_name_letter(shared.back());
      shared += (is_attached ? " " : "") + symbol +
                (!first[i + 1].empty() && is_name_letter(first[i + 1][0]) ? " " : "");
    }
  }
  return letters > 1 ? shared : "";
}

std::string curve_name(const SolvedSamples& samples, std::span<const std::size_t> curve,
                       const FigureLabels& labels) {
  const Horizon& horizon = *samples.horizons[curve.front()];
  for (const std::vector<std::string>* all : {&samples.measures, &labels.properties}) {
    if (all->empty()) continue;
    std::vector<std::string> texts;
    for (const std::size_t measure : curve) texts.push_back((*all)[measure]);
    if (std::string name = shared_text(texts, horizon.axis.empty() ? "t" : horizon.axis); !name.empty())
      return name;
  }
  return fmt::format("The curve through '{}'", samples.measures[curve.front()]);
}

std::string curve_axis_label(const SolvedSamples& samples, std::span<const std::size_t> curve,
                             const FigureLabels& labels) {
  const std::string& constant = samples.horizons[curve.front()]->axis;
  return labels.x_label.empty() && !constant.empty() ? constant : time_axis_label(labels);
}

std::string time_axis_label(const FigureLabels& labels) {
  if (!labels.x_label.empty()) return labels.x_label;
  return labels.time_unit.empty() ? "time" : fmt::format("time ({})", labels.time_unit);
}

std::vector<std::size_t> some_of(std::size_t count, std::size_t most) {
  std::vector<std::size_t> positions(std::min(count, most));
  for (std::size_t i = 1; i < positions.size(); ++i) positions[i] = i * (count - 1) / (positions.size() - 1);
  return positions;
}

MeasureGroup with_short_curves(const SolvedSamples& samples, std::size_t points) {
  std::vector<bool> is_skipped(samples.measures.size());
  for (const MeasureGroup& curve : find_curves(samples)) {
    for (const std::size_t r : curve) is_skipped[r] = true;
    for (const std::size_t i : some_of(curve.size(), points)) is_skipped[curve[i]] = false;
  }
  MeasureGroup listed;
  for (std::size_t r = 0; r < is_skipped.size(); ++r) {
    if (!is_skipped[r]) listed.push_back(r);
  }
  return listed;
}

}  // namespace ratebound
