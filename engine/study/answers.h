// What a table of solutions says besides its regions: typical values, requirements, and
// comparisons of variants.
#pragma once

#include <cstdint>
#include <optional>

#include <vector>

#include "engine/study/solved_samples.h"

namespace ratebound {

// Estimates, without a guarantee. An interval counts as its middle, and percentiles interpolate
// between samples.
struct Statistics {
  double mean = 0, sd = 0, p5 = 0, median = 0, p95 = 0;
};
[[nodiscard]] Statistics statistics_of(std::vector<double> values);

// On the probability that a fresh sample has some property. Each side by itself holds with confidence beta.
struct ShareBound {
  double beta = 0, lower = 0, upper = 1;
};

// How many of the samples have some property, with confidence bounds on its probability.
struct Share {
  std::size_t holds = 0;  // The samples that surely have it,
  // and those that may, within their errors. These count for the upper bounds only.
  std::size_t undecided = 0;
  std::size_t samples = 0;
  std::vector<ShareBound> bounds;  // One for each beta.
};

enum class Verdict : std::uint8_t { kUndecided, kMet, kNotMet };
[[nodiscard]] const char* name_of(Verdict verdict);

// For a Boolean measure that is true or false only as far as an estimate holds.
[[nodiscard]] std::string estimated_threshold_notice(const std::string& label);

// A Boolean measure, or without one all of them together.
struct Requirement {
  std::optional<std::size_t> measure;
  Share share;
  std::optional<Verdict> verdict;
};

// A measure in one variant, against the same in the first.
struct Comparison {
  std::size_t measure = 0, baseline = 0;
  std::size_t variant = 0;  // In SolvedSamples::variants.
  Share greater, less;
  Statistics difference;
};

// The one of several confidence levels at which a sentence or a verdict is stated.
template <class Level>
[[nodiscard]] const Level& stated_level(const std::vector<Level>& levels) {
  return levels[levels.size() / 2];
}

struct RequirementOptions {
  // If set, each requirement gets a verdict on whether a fresh sample meets it with at least
  // this probability.
  std::optional<double> share;
  // Whether run_study goes on past the plan's samples until all verdicts are clear. Not with given draws.
  bool until_decided = false;
};

// For safety_integrity.h. PFDavg decides in the low demand mode, and PFH in the high or continuous one.
enum class Demand : std::uint8_t { kLow, kHigh };

struct SafetyTarget {
  std::optional<int> level;  // The wanted one, from 1.
  Demand demand = Demand::kLow;
};

struct SafetyBand {
  std::size_t measure = 0;
  double lower = 0, median = 0, upper = 0;
  int level = 0, best_level = 0;  // Of the upper and the lower bound. 0 stands for none.
  // Of the measure that decides, if a level is wanted. It is met if the upper bound is in its band, and not
  // met if too many samples are outside.
  std::optional<Verdict> verdict;
  std::size_t samples_in_band = 0;
};

struct SafetyAnswer {
  SafetyTarget target;
  std::vector<SafetyBand> bands;  // By measure.

  [[nodiscard]] std::optional<Verdict> verdict() const;  // The worst, if there are variants.
};

struct Answers {
  std::vector<Statistics> statistics;  // By measure.
  std::vector<Requirement> requirements;
  std::vector<Comparison> comparisons;
  std::optional<double> required;  // The share that the verdicts are about.
  std::optional<SafetyAnswer> safety;
  std::optional<double> distribution_error;  // Of a forecast; see path_distributions.h.

  // That of all requirements together, or on a safety integrity level.
  [[nodiscard]] std::optional<Verdict> verdict() const {
    return safety ? safety->verdict() : requirements.empty() ? std::nullopt : requirements.back().verdict;
  }
};

// The error for a required share without a Boolean measure, which the next two throw.
[[nodiscard]] InputError without_requirement();

// A verdict has the stated level of `betas`.
[[nodiscard]] std::vector<Requirement> find_requirements(const SolvedSamples& samples,
                                                         const std::vector<double>& betas,
                                                         std::optional<double> required);
[[nodiscard]] Answers find_answers(const SolvedSamples& samples, const std::vector<double>& betas,
                                   std::optional<double> required);

// The sample sizes of the sequential test: after each, a job may stop with a verdict. They double from at
// least `least`, and the first is enough for a requirement that never fails. Throws LimitError if the last is
// over kMaxBoundSamples.
[[nodiscard]] std::vector<std::size_t> look_sizes(std::size_t least, double share, double beta);

// The label of a comparison's measure, without its variant.
[[nodiscard]] std::string shared_label(const SolvedSamples& samples, const Comparison& comparison);

}  // namespace ratebound
