#include "engine/study/sensitivity.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/study/batch_runner.h"
#include "engine/study/sobol.h"
#include "engine/system/stopwatch.h"

namespace ratebound {
namespace {

// Below it a bootstrap has too little to draw from.
constexpr std::size_t kLeastSensitivitySamples = 16;
// Errors that are this share of the spread can pass for an index of 0.01.
constexpr double kErrorInSpread = 0.1;
// Of 1,000 normal samples, the largest has a share of about 0.007, and of 16, about 0.2.
constexpr double kOutlierShare = 0.3;

MeasureSensitivity sensitivity_of(const SolvedSamples& table, std::size_t r, std::size_t parameters,
                                  std::uint64_t seed) {
  const SolutionTable& solutions = table.solutions;
  std::vector<double> values(solutions.samples()), independent, errors;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = solutions.middle(i, r);
    if (!std::isfinite(values[i])) return {};
    if (i % (parameters + 2) >= 2) continue;
    const GridCell truth = table.resolution.enclose(r, solutions.lower(i)[r], solutions.upper(i)[r]);
    independent.push_back(values[i]);
    errors.push_back((truth.last - truth.first) / 2);
  }
  const Statistics error = statistics_of(std::move(errors));
  if (std::hypot(error.mean, error.sd) >= kErrorInSpread * statistics_of(std::move(independent)).sd)
    return {};
  return sobol_indices(values, parameters, seed);
}

void report_on_outliers(const Sensitivity& result, const Notify& receiver) {
  const auto worst = std::ranges::max_element(result.measures, {}, &MeasureSensitivity::share_of_one_sample);
  if (worst->share_of_one_sample <= kOutlierShare) return;
  notify(receiver, fmt::format("one sample has {:.0f}% of the variance of '{}', so its indices and their "
                               "intervals are unreliable; "
                               "take more samples, or ask for the logarithm of a measure with a long tail",
                               100 * worst->share_of_one_sample,
                               result.study.samples.measures[worst - result.measures.begin()]));
}

}  // namespace

InputError dependent_parameters() {
  return InputError(
      fmt::format("Sobol indices need independent parameters, which those of {} need not be; give each a "
                  "distribution with {}",
                  mention(Option::kSamples), mention(Option::kParam)));
}

Sensitivity run_sensitivity(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options) {
  validate(options);
  if (!plan.given.names.empty() || !plan.joint.names.empty()) throw dependent_parameters();
  if (options.shard.count > 1)
    throw InputError(fmt::format("{}: the indices need all samples; MPI spreads them over several machines",
                                 mention(Option::kShard)));
  if (plan.samples < kLeastSensitivitySamples)
    throw InputError(fmt::format("the indices take at least {} samples, and better {}",
                                 kLeastSensitivitySamples, kUsualSensitivitySamples));
  Sensitivity result;
  BatchRunner runner(problem, plan, options, result.study, solver_factory(problem, options));
  result.parameters = runner.source().uncertain_names();
  if (result.parameters.empty())
    throw InputError(fmt::format("nothing is uncertain, so there is no variance to explain; use {} or {}",
                                 mention(Option::kVary, "20%"), mention(Option::kParam)));
  const std::size_t k = result.parameters.size();
  result.solves = plan.samples * (k + 2);
  runner.require_room_for(result.solves, Draws::kLeftOut);
  runner.require_room_for(plan.samples);
  runner.report_on_distributions();

  with_threads(options.threads, [&] {
    const SolvedSamples table = runner.solve_stream(Stream::kPickFreeze, result.solves, Draws::kLeftOut);
    if (const auto infinity = first_infinity(table, k + 2))
      throw InputError(*infinity + ", so it has no variance");
    runner.measure_gap(table.solutions);
    const Stopwatch stopwatch;
    result.measures.resize(problem.measures.size());
    for_each_in_parallel(result.measures.size(), [&](std::size_t r) {
      options.solver.monitor.poll();
      result.measures[r] = sensitivity_of(table, r, k, plan.seed);
    });
    SolvedSamples& samples = result.study.samples = every_nth_row(table, k + 2);
    samples.parameters.names = runner.source().names();
    for (const std::uint64_t index : samples.indices)
      std::ranges::copy(runner.source().needed_values(runner.source().sample(index, Stream::kPickFreeze)),
                        std::back_inserter(samples.parameters.values));
    std::iota(samples.indices.begin(), samples.indices.end(), 0);
    result.study.answers = find_answers(samples, options.guarantee.betas, std::nullopt);
    result.study.seconds.regions = stopwatch.seconds();
  });
  report_on_outliers(result, options.solver.notify);
  return result;
}

}  // namespace ratebound
