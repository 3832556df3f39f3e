// From a forecast's paths: the whole distribution of each shown value at each time, mixed over the rates.
#pragma once

#include "engine/study/solved_samples.h"

namespace ratebound {

// For each expression that is shown, its measures by ascending time. None unless the table is a forecast.
[[nodiscard]] std::vector<MeasureGroup> shown_courses(const SolvedSamples& samples);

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
