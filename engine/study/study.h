// The main job as one call: sample, solve, find regions and bound them.
//
//   const Problem problem = load_problem({.model = "sir.sm"}).problem;
//   const Study study = run_study(problem, {.distributions = read_distribution_table("parameters.csv")});
//   const double eta = study.guarantees.front().bounds.front().eta;
//
// Any thread can end a study through the token in options.solver.monitor. The call then throws Cancelled.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/checking/partial_solver.h"
#include "engine/study/answers.h"
#include "engine/study/guarantee.h"
#include "engine/study/solved_samples.h"
#include "engine/study/threads.h"

namespace ratebound {

struct PrecisionOptions {
  // If set, each measure is only enclosed in an interval, from a part of the state space. The gap is
  // its relative width.
  std::optional<double> gap;
  PartialRoute route = PartialRoute::kAuto;
  bool refine = false;                // Tighten the samples that matter to the regions:
  std::optional<double> refined_gap;  // to this gap, or else to exact values.
};

struct StudyOptions {
  SolverOptions solver;  // Its `notify` and `monitor` also serve the study's own steps.
  GuaranteeOptions guarantee;
  std::size_t threads = 0;  // 0: the CPUs that the process may use. No result depends on it.
  BatchExecutor executor = execute_on_threads;
  Progress progress;
  PrecisionOptions precision;
  std::size_t validation_samples = 0;  // Fresh samples, of which run_study reports the share in each region.
  Shard shard;                         // For solve_samples only.
  RequirementOptions requirement;
  std::uint64_t seed = 1;  // For add_guarantees, which picks pilots among the rows.

  // The stage at which all samples are solved.
  [[nodiscard]] Stage first_stage() const {
    return precision.gap || solver.simulation.gives_intervals() ? Stage::kPartial : Stage::kExact;
  }
};

struct StudySeconds {
  double build = 0;
  double solve = 0;
  double regions = 0;
};

// Round 0 is the state before any refinement.
struct RefinementRound {
  std::size_t refined = 0;                // Samples, in this round.
  std::vector<std::size_t> complexities;  // By region.
  std::vector<std::vector<Bound>> bounds;
};

struct Study {
  SolvedSamples samples;
  std::vector<Guarantee> guarantees;
  std::size_t states = 0;  // Those that the measures needed; the largest, if there were several chains.
  StudySeconds seconds;
  // With intervals. It is above the one asked for if the limit on states came first.
  std::optional<double> gap_reached;
  std::size_t partial_states = 0;  // Of the largest partial model.
  std::vector<RefinementRound> rounds;
  // Rows that became pilots or scaling samples, since the table came without them.
  std::size_t set_aside = 0;
  std::size_t validation_samples = 0;
  Summary summary;                      // Of all batches.
  Answers answers;                      // Found with the guarantees.
  std::optional<SolvedSamples> pilots;  // With a wanted eta. They are not among the samples, and may be none.
  Side side = Side::kBoth;
  bool has_mean_count = false;  // Whether a measure is the mean of a count at some time, and so no forecast.
};

// Throws InputError for a bad accuracy, limit, rho or beta.
void validate(const StudyOptions& options);

// The samples that a study solves besides the `samples` that it counts: for validation, and pilots.
[[nodiscard]] std::size_t extra_samples(const StudyOptions& options, const Problem& problem,
                                        std::size_t samples);

// The measures that are not true or false.
[[nodiscard]] std::size_t numeric_measures(const Problem& problem);

// Makes the solver of each stage, for a BatchSolver. The problem must outlive it.
[[nodiscard]] BatchSolver::Factory solver_factory(const Problem& problem, const StudyOptions& options);

// The first half, which leaves `guarantees` empty. Options and plan are checked before any long work.
// Throws InputError or LimitError; if several samples fail, that of the first.
[[nodiscard]] Study solve_samples(const Problem& problem, const SamplingPlan& plan,
                                  const StudyOptions& options = {});

// The second half, on study.samples.
// It first thins rows that are known to need that. If a shape needs scales or a wanted eta its pilots, and
// there are none, rows are set aside at random.
void add_guarantees(Study& study, const StudyOptions& options = {});

// Both halves, then refinement and validation. An infinite value is an InputError that names the sample.
[[nodiscard]] Study run_study(const Problem& problem, const SamplingPlan& plan,
                              const StudyOptions& given = {});

// Throws LimitError if the intervals, though sound, are wider than was asked for.
void require_gap_reached(const Study& study, const StudyOptions& options);

}  // namespace ratebound
