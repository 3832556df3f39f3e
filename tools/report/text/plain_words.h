// The guarantee for readers who do not think in η and β.
#pragma once

#include <array>
#include <string>

#include "engine/study/study.h"

namespace ratebound {

// What one row of the table is called: "sample", or in a forecast "path".
[[nodiscard]] inline const char* draw_noun(const SolvedSamples& samples) {
  return samples.simulation.is_forecast ? "path" : "sample";
}

// Of the first region, at the middle one of the confidence levels.
[[nodiscard]] std::string guarantee_sentence(const Study& study);

// The lower bound, the median and the upper bound of a measure, with the digits that tell them apart.
[[nodiscard]] std::array<std::string, 3> bound_texts(const Study& study, std::size_t measure);
// Such as "0.12 to 0.34, median 0.2" or "at most 0.34, median 0.2".
[[nodiscard]] std::string bounds_phrase(const Study& study, std::size_t measure);

// What must stand next to the guarantee if the samples are not independent; otherwise "".
[[nodiscard]] std::string dependence_sentence(const Study& study);

// Likewise, if the error of a requirement, or of another measure, is only estimated.
[[nodiscard]] std::string estimate_sentence(const SolvedSamples& samples, bool of_requirements);

// What simulated values mean for the guarantee; otherwise "".
[[nodiscard]] std::string simulation_sentence(const Study& study);

// What to change if no region has a good η; otherwise "".
[[nodiscard]] std::string advice(const Study& study);

inline constexpr const char* kNothingUncertain =
    "Nothing is uncertain, so there is no prediction region, and these are the values of one chain. Make the "
    "rates "
    "uncertain with --vary 20%, or one of them with --param 'NAME=uniform(LOW,HIGH)'.";

inline constexpr const char* kUpperBoundAssumption =
    "The upper bounds assume that the complexity is the least possible, and that no fresh sample falls "
    "exactly on a "
    "region's boundary, as it does if a measure is constant or discrete.";

}  // namespace ratebound
