#include "engine/study/batch_runner.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/system/memory.h"
#include "engine/system/stopwatch.h"

namespace ratebound {

BatchRunner::BatchRunner(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options,
                         Study& account, BatchSolver::Factory factory)
    : problem_(problem),
      plan_(plan),
      options_(options),
      account_(account),
      source_(problem, plan),
      solver_(problem, source_, std::move(factory)) {
  if (problem.measures.empty()) throw InputError("there is no measure to compute");
}

// The kernel grants such an allocation, and then kills the process that uses it.
void BatchRunner::require_room_for(std::size_t rows, Draws draws) const {
  const double columns =
      1.0 + (draws == Draws::kKept ? source_.names().size() : 0) + problem_.measures.size();
  require_memory(columns * rows / options_.shard.count * sizeof(double),
                 fmt::format("the table of {} samples", rows));
}

void BatchRunner::report_on_distributions() const {
  const Notify& receiver = options_.solver.notify;
  if (source_.names().empty() && source_.size() > 1 && options_.solver.simulation.paths == 0)
    notify(receiver, "no parameter is left to sample, so all samples are the same");
  for (const auto& [name, distribution, place] : plan_.distributions) {
    const bool drawn =
        std::ranges::count(source_.names(), name) > std::ranges::count(plan_.given.names, name);
    const std::optional<std::string> warning = distribution.warning();
    if (drawn && warning)
      notify(receiver, fmt::format("{}{}'{}': {}", place, place.empty() ? "" : ": ", name, *warning));
  }
}

void BatchRunner::execute(const Workload& workload, const BatchSink& sink) {
  if (workload.size == 0) return;
  const Monitor& monitor = options_.solver.monitor;
  monitor.poll();
  const Stopwatch stopwatch;
  static_cast<void>(solver_.solver(workload.batch(0).stage));
  const double building = stopwatch.seconds();
  const std::size_t total =
      (workload.size - 1) * kBatchSize + workload.batch(workload.size - 1).samples.size();
  std::size_t done = 0;
  if (options_.progress) options_.progress(done, total);
  options_.executor(workload, solver_, [&](const SolvedBatch& solved) {
    sink(solved);
    account_.summary.add(solved.summary);
    account_.states = std::max(account_.states, solved.states);
    if (solved.batch.stage != Stage::kExact)
      account_.partial_states = std::max(account_.partial_states, solved.states);
    if (options_.progress) options_.progress(done += solved.solutions.size(), total);
    monitor.poll();  // An executor starts no further batch once its sink has thrown.
  });
  account_.seconds.build += building;
  account_.seconds.solve += stopwatch.seconds() - building;
}

void BatchRunner::solve_into(const Workload& workload, SolvedSamples& table) {
  execute(workload, [&](const SolvedBatch& solved) { store(solved, source_, table); });
}

SolvedSamples BatchRunner::table_for(const Workload& workload, Draws draws) const {
  SolvedSamples table = empty_table(problem_, source_, workload, options_.solver.accuracy, draws);
  table.as_intervals = options_.first_stage() == Stage::kPartial;
  table.set_simulation(options_.solver.simulation);
  return table;
}

SolvedSamples BatchRunner::solve_stream(Stream stream, std::size_t samples, Draws draws) {
  const Workload workload = consecutive_batches(samples, stream, options_.first_stage());
  SolvedSamples table = table_for(workload, draws);
  solve_into(workload, table);
  return table;
}

std::vector<std::vector<double>> BatchRunner::solve_columns(std::size_t count, const std::string& what) {
  require_memory(static_cast<double>(plan_.samples * count * sizeof(double)), what);
  std::vector columns(count, std::vector<double>(plan_.samples));
  execute(consecutive_batches(plan_.samples), [&](const SolvedBatch& solved) {
    for (std::size_t c = 0; c < count; ++c) {
      for (std::size_t i = 0; i < solved.solutions.size(); ++i)
        columns[c][solved.batch.samples[i]] = solved.solutions[i][c].value;
    }
  });
  return columns;
}

void BatchRunner::measure_gap(const SolutionTable& solutions) {
  if (!options_.precision.gap) return;
  double widest = 0;
  for (std::size_t row = 0; row < solutions.samples(); ++row) {
    for (std::size_t r = 0; r < solutions.measures(); ++r)
      widest = std::max(widest, relative_gap(solutions.lower(row)[r], solutions.upper(row)[r],
                                             options_.solver.accuracy.floor));
  }
  account_.gap_reached = widest;
}

std::optional<std::string> first_infinity(const SolvedSamples& samples, std::size_t rows_of_a_sample) {
  for (std::size_t row = 0; row < samples.solutions.samples(); ++row) {
    for (std::size_t r = 0; r < samples.measures.size(); ++r) {
      const double value = samples.solutions.lower(row)[r];
      if (std::isinf(value) && value == samples.solutions.upper(row)[r])
        return fmt::format("'{}' is infinite in sample {}", samples.measures[r],
                           samples.indices[row] / rows_of_a_sample);
    }
  }
  return std::nullopt;
}

}  // namespace ratebound
