// Batches and threads, against a solver whose results and failures are scripted.
#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <set>

#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "parsers/tables/distribution_table.h"

namespace ratebound {
namespace {

Problem problem_with(const std::string& property) {
  const Source model = make_source(
      "decay.sm",
      "ctmc const double rate; module m up : bool init true; [] up -> rate : (up'=false); endmodule");
  return load_problem(model, {.properties = {property}}).problem;
}

// A sample's value is the sum of its batch, the strongest dependence on neighbours that a solver may have.
struct Script {
  std::set<std::size_t> failing, undecided, estimated, statistical;
  bool lanes = true;
  mutable std::atomic<std::size_t> samples_seen = 0;
};

struct ScriptedSolver : Solver {
  explicit ScriptedSolver(const Script& given) : script(given) {}
  const Script& script;

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    script.samples_seen += batch.size();
    double sum = 0;
    for (const Sample& sample : batch) sum += sample.values[0];
    std::vector<SolutionVector> solutions(batch.size());
    for (std::size_t i = batch.size(); i-- > 0;) {  // Backwards, so that it names the highest failure.
      const std::size_t number = batch[i].number.value_or(0);
      if (script.failing.contains(number)) throw InputError("sample " + std::to_string(number));
      solutions[i] = {script.undecided.contains(number)
                          ? kUndecided
                          : Estimate{sum, 1e-9 * number,
                                     script.statistical.contains(number)
                                         ? Evidence::kStatistical
                                         : proved_unless(script.estimated.contains(number))}};
    }
    return {solutions};
  }
  [[nodiscard]] std::size_t states() const override { return 2; }
  [[nodiscard]] bool uses_lanes() const override { return script.lanes; }
};

struct Job {
  Problem problem = problem_with("P=? [ F<=1 !up ]");
  Script solver;

  [[nodiscard]] SolvedSamples solve(std::size_t samples, std::size_t threads = 1,
                                    const std::vector<std::size_t>& batches = {}) const {
    const SamplingPlan plan{.distributions = {parse_parameter_option("rate=uniform(1,2)")},
                            .samples = samples};
    const SampleSource source(problem, plan);
    const Workload all = consecutive_batches(samples);
    const Workload chosen =
        batches.empty() ? all
                        : Workload{batches.size(), [&](std::size_t i) { return all.batch(batches[i]); }};
    SolvedSamples solved = empty_table(problem, source, chosen);
    const BatchSolver scripted(problem, source,
                               [&](Stage) { return std::make_unique<ScriptedSolver>(solver); });
    with_threads(threads, [&] {
      execute_on_threads(chosen, scripted, [&](const SolvedBatch& batch) { store(batch, source, solved); });
    });
    return solved;
  }
};

TEST_CASE_FIXTURE(Job, "RowsDependNeitherOnTheSampleCountNorOnThreads") {
  const SolvedSamples longest = solve(40);
  for (const std::size_t samples : {1, 7, 8, 9, 35}) {
    const SolvedSamples shorter = solve(samples, 3);
    REQUIRE(shorter.solutions.samples() == samples);
    for (std::size_t i = 0; i < samples; ++i) {
      CHECK(shorter.parameters.row(i)[0] == longest.parameters.row(i)[0]);
      CHECK(shorter.solutions.lower(i)[0] == longest.solutions.lower(i)[0]);
    }
  }
}

TEST_CASE_FIXTURE(Job, "SomeBatchesGiveTheirRowsOfTheWholeJob") {
  const SolvedSamples whole = solve(27);
  const SolvedSamples part = solve(27, 2, {1, 3});
  REQUIRE(part.indices == std::vector<std::uint64_t>{8, 9, 10, 11, 12, 13, 14, 15, 24, 25, 26});
  for (std::size_t row = 0; row < part.indices.size(); ++row) {
    CHECK(part.solutions.lower(row)[0] == whole.solutions.lower(part.indices[row])[0]);
  }
}

TEST_CASE_FIXTURE(Job, "TheLowestFailingSampleIsReported") {
  solver.failing = {19, 22, 25, 90};
  for (int repeat = 0; repeat < 50; ++repeat) {
    CHECK_THROWS_WITH_AS((void)solve(100, 1 + repeat % 4), "sample 19", InputError);
  }
}

TEST_CASE_FIXTURE(Job, "AFailingFillerDoesNotFailTheJob") {
  solver.failing = {12};
  CHECK(solve(11).solutions.samples() == 11);
}

TEST_CASE_FIXTURE(Job, "ASolverWithoutLanesGetsNoFillers") {
  solver.lanes = false;
  (void)solve(11);
  CHECK(solver.samples_seen.load() == 11);
}

TEST_CASE_FIXTURE(Job, "AccuracyCoversTheRealSamplesOnly") {
  solver.estimated = {12};
  CHECK(solve(11).accuracies[0].largest_error == 1e-9 * 10);
  CHECK(solve(11).accuracies[0].evidence == Evidence::kProved);
  CHECK(solve(20).accuracies[0].evidence == Evidence::kEstimated);
}

TEST_CASE_FIXTURE(Job, "AMeasureHasTheWeakestEvidenceOfItsSamples") {
  solver.statistical = {3};
  solver.estimated = {12};
  CHECK(solve(3).accuracies[0].evidence == Evidence::kProved);
  CHECK(solve(11).accuracies[0].evidence == Evidence::kStatistical);
  CHECK(solve(20).accuracies[0].evidence == Evidence::kEstimated);
}

TEST_CASE_FIXTURE(Job, "AnUndecidedBooleanNamesItsSample") {
  problem = problem_with("P>0.5 [ F<=1 !up ]");
  solver.undecided = {10};
  solver.failing = {13};
  CHECK_THROWS_WITH_AS((void)solve(20), doctest::Contains("sample 10: "), LimitError);
}

TEST_CASE("AnExecutorMayRearrangeABatch") {
  const Problem problem = problem_with("P=? [ F<=1 !up ]");
  const SamplingPlan plan{.distributions = {{"rate", Distribution::uniform(1, 2)}}, .samples = 20};
  StudyOptions options;
  options.executor = [](const Workload& workload, const BatchSolver& solver, const BatchSink& sink) {
    execute_on_threads(workload, solver, [&](SolvedBatch solved) {
      std::ranges::reverse(solved.batch.samples);
      std::ranges::reverse(solved.solutions);
      sink(solved);
    });
  };
  const SolvedSamples table = solve_samples(problem, plan, options).samples;
  for (std::size_t i = 0; i < plan.samples; ++i)
    CHECK(std::abs(table.solutions.lower(i)[0] + std::expm1(-table.parameters.row(i)[0])) < 1e-6);
}

}  // namespace
}  // namespace ratebound
