// Which parameter to measure better: the share of each measure's variance that each parameter explains.
// engine/study/sobol.h has the method.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/study/study.h"

namespace ratebound {

inline constexpr double kSobolConfidence = 0.95;
// An index is then within about 0.05 to 0.1, which ranks the parameters that matter.
inline constexpr std::size_t kUsualSensitivitySamples = 1000;

// An estimate, which can fall outside [0, 1], and its bootstrap interval at kSobolConfidence.
// No proved bound.
struct SobolIndex {
  double value = 0, lower = 0, upper = 0;
};

struct SobolIndices {
  SobolIndex first, total;
};

struct MeasureSensitivity {
  // One for each parameter, or none if the measure varies by no more than its numerical errors.
  std::vector<SobolIndices> indices;
  double share_of_one_sample = 0;  // The largest, in the variance.
};

struct Sensitivity {
  Study study;  // Without regions. Its samples are the plan's; its times and errors are of all solves.
  std::size_t solves = 0;
  std::vector<std::string> parameters;  // Those that are uncertain.
  std::vector<MeasureSensitivity> measures;
};

// The error for given draws, which the next throws.
[[nodiscard]] InputError dependent_parameters();

// Solves n (k + 2) chains, for the plan's n and k uncertain parameters. An interval counts as its middle.
// Throws InputError for given draws, which need not be independent from column to column, for a shard, an
// infinite value or if nothing is uncertain, and as solve_samples does.
[[nodiscard]] Sensitivity run_sensitivity(const Problem& problem, const SamplingPlan& plan,
                                          const StudyOptions& options = {});

}  // namespace ratebound
