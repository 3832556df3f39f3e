// The main job as one call: sample, solve, find regions and bound them.
//
//   const Problem problem = load_problem({.model = "sir.sm"}).problem;
//   const Study study = run_study(problem, {.distributions = read_distribution_table("parameters.csv")});
//   const double eta = study.guarantees.front().bounds.front().eta;
#pragma once

#include <cstddef>
#include <vector>

#include "engine/study/guarantee.h"
#include "engine/study/solved_samples.h"
#include "engine/study/threads.h"

namespace ratebound {

struct StudyOptions {
  SolverOptions solver;  // Its `notify` also receives the study's own notices.
  GuaranteeOptions guarantee;
  std::size_t threads = 0;  // 0: the CPUs that the process may use. No result depends on it.
  BatchExecutor executor = execute_on_threads;
  Progress progress;
};

struct StudySeconds {
  double build = 0;
  double solve = 0;
  double regions = 0;
};

struct Study {
  SolvedSamples samples;
  std::vector<Guarantee> guarantees;
  std::size_t states = 0;  // Those that the measures needed.
  StudySeconds seconds;
};

// Throws InputError for a bad accuracy, limit, rho or beta.
void validate(const StudyOptions& options);

// The first half, which leaves `guarantees` empty. Options and plan are checked before any long work.
// Throws InputError or LimitError; if several samples fail, that of the lowest.
[[nodiscard]] Study solve_samples(const Problem& problem, const SamplingPlan& plan,
                                  const StudyOptions& options = {});

// The second half, on study.samples.
void add_guarantees(Study& study, const StudyOptions& options = {});

// Both halves. An infinite value is an InputError that names the sample.
[[nodiscard]] Study run_study(const Problem& problem, const SamplingPlan& plan,
                              const StudyOptions& options = {});

}  // namespace ratebound
