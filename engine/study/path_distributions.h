// From a forecast's paths: the whole distribution of each shown value at each time, mixed over the rates.
#pragma once

#include "engine/study/solved_samples.h"

namespace ratebound {

// The labels of a forecast's measures. A variant adds its name.
[[nodiscard]] std::string value_label(const std::string& shown, double time);
[[nodiscard]] inline std::string peak_label(const std::string& shown) { return "peak of " + shown; }

// One expression that is shown, in one variant.
struct ShownCourse {
  std::string name;
  MeasureGroup measures;  // By ascending time.
  std::vector<double> times;
  std::optional<std::size_t> peak;
};

// None unless the table is a forecast.
[[nodiscard]] std::vector<ShownCourse> shown_courses(const SolvedSamples& samples);

struct ValueCount {
  double value = 0;
  std::size_t paths = 0;
};

// The values that occur, ascending.
[[nodiscard]] std::vector<ValueCount> counts_of(const SolvedSamples& samples, std::size_t measure);

// With confidence beta, all cumulative shares of all those measures are this close to their probabilities.
// Massart, "The tight constant in the Dvoretzky-Kiefer-Wolfowitz inequality", 1990.
[[nodiscard]] double distribution_error(const SolvedSamples& samples, double beta);

}  // namespace ratebound
