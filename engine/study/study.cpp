#include "engine/study/study.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/model/memory.h"
#include "engine/study/stopwatch.h"

namespace ratebound {
namespace {

// The kernel grants such an allocation, and then kills the process that uses it.
void require_room_for_table(const Problem& problem, const SampleSource& source) {
  const double columns = 1.0 + source.names().size() + problem.measures.size();
  require_memory(columns * source.size() * sizeof(double),
                 fmt::format("the table of {} samples", source.size()));
}

void report_on_distributions(const SamplingPlan& plan, const SampleSource& source, const Notify& receiver) {
  if (source.names().empty()) notify(receiver, "no parameter is left to sample, so all samples are the same");
  for (const auto& [name, distribution, place] : plan.distributions) {
    const bool drawn = std::ranges::count(source.names(), name) > std::ranges::count(plan.given.names, name);
    const std::optional<std::string> warning = distribution.warning();
    if (drawn && warning)
      notify(receiver, fmt::format("{}{}'{}': {}", place, place.empty() ? "" : ": ", name, *warning));
  }
}

std::optional<std::string> first_infinity(const SolvedSamples& samples) {
  for (std::size_t row = 0; row < samples.solutions.samples(); ++row) {
    const std::span<const double> values = samples.solutions.lower(row);
    const auto infinite = std::ranges::find_if(values, [](double value) { return std::isinf(value); });
    if (infinite == values.end()) continue;
    return fmt::format("'{}' is infinite in sample {}", samples.measures[infinite - values.begin()],
                       samples.indices[row]);
  }
  return std::nullopt;
}

}  // namespace

void validate(const StudyOptions& options) {
  const auto [epsilon, floor] = options.solver.accuracy;
  if (!(epsilon > 0 && epsilon < 1)) {
    throw InputError(
        fmt::format("--epsilon: the relative error {} must lie strictly between 0 and 1", epsilon));
  }
  if (!(floor >= 0 && std::isfinite(floor))) {
    throw InputError(fmt::format("--floor: the absolute error {} must be finite and not negative", floor));
  }
  if (options.solver.max_states == 0) throw InputError("--max-states: the limit must be at least 1");
  if (options.solver.max_steps == 0) throw InputError("--max-steps: the limit must be at least 1");
  validate(options.guarantee);
}

Study solve_samples(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options) {
  validate(options);
  if (problem.measures.empty()) throw InputError("there is no measure to compute");
  const SampleSource source(problem, plan);
  require_room_for_table(problem, source);
  report_on_distributions(plan, source, options.solver.notify);

  Study study;
  with_threads(options.threads, [&] {
    const Stopwatch stopwatch;
    const std::unique_ptr<Solver> solver = make_solver(problem, options.solver);
    study.seconds.build = stopwatch.seconds();
    study.samples = solve_batches(problem, *solver, source, all_batches(source.size()), options.executor,
                                  options.progress);
    study.seconds.solve = stopwatch.seconds() - study.seconds.build;
    study.states = solver->states();
  });
  if (const auto infinity = first_infinity(study.samples)) notify(options.solver.notify, *infinity);
  return study;
}

void add_guarantees(Study& study, const StudyOptions& options) {
  const Stopwatch stopwatch;
  with_threads(options.threads,
               [&] { study.guarantees = find_guarantees(study.samples.solutions, options.guarantee); });
  study.seconds.regions = stopwatch.seconds();
}

Study run_study(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options) {
  Study study = solve_samples(problem, plan, options);
  if (const auto infinity = first_infinity(study.samples)) {
    throw InputError(*infinity +
                     ", so no region can hold it. A reward to a goal is infinite if the goal may be missed; "
                     "`solve` writes such values as they are");
  }
  add_guarantees(study, options);
  return study;
}

}  // namespace ratebound
