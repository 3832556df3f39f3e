#include "engine/study/solved_samples.h"

#include <algorithm>

namespace ratebound {
namespace {

SolvedSamples empty_table(const Problem& problem, const SampleSource& source,
                          std::span<const std::size_t> batches) {
  SolvedSamples table;
  for (const Measure& measure : problem.measures) {
    table.measures.push_back(measure.label);
    table.horizons.push_back(horizon_of(problem, measure));
  }
  table.accuracies.resize(problem.measures.size());
  table.indices.reserve(batches.size() * kBatchSize);
  for (const std::size_t batch : batches) {
    for (std::size_t i = 0; i < batch_size(batch, source.size()); ++i)
      table.indices.push_back(batch * kBatchSize + i);
  }
  const std::size_t rows = table.indices.size();
  table.parameters = {source.names(), rows, std::vector<double>(rows * source.names().size())};
  table.solutions = SolutionTable(rows, problem.measures.size());
  return table;
}

void store(const SolvedBatch& batch, const SampleSource& source, SolvedSamples& table) {
  std::size_t row =
      std::ranges::lower_bound(table.indices, batch.number * kBatchSize) - table.indices.begin();
  std::vector<double> values(table.measures.size());
  for (std::size_t i = 0; i < batch.samples.size(); ++i, ++row) {
    std::ranges::copy(source.needed_values(batch.samples[i]),
                      table.parameters.values.data() + row * source.names().size());
    for (std::size_t r = 0; r < values.size(); ++r) {
      const Estimate& estimate = batch.solutions[i][r];
      MeasureAccuracy& accuracy = table.accuracies[r];
      values[r] = estimate.value;
      accuracy = {std::max(accuracy.largest_error, estimate.error), accuracy.proved && estimate.proved};
    }
    table.solutions.set(row, values);
  }
}

// Without parameters every sample is the same chain, so one batch answers for all.
BatchTask repeat_first_batch(const Problem& problem, const Solver& solver, const SampleSource& source) {
  return [&source, solution = solve_batch(problem, solver, source, 0).solutions.front()](std::size_t batch) {
    SolvedBatch solved{.number = batch};
    for (std::size_t i = 0; i < batch_size(batch, source.size()); ++i) {
      solved.samples.push_back(source.sample(batch * kBatchSize + i));
      solved.solutions.push_back(solution);
    }
    return solved;
  };
}

}  // namespace

SolvedSamples solve_batches(const Problem& problem, const Solver& solver, const SampleSource& source,
                            std::span<const std::size_t> batches, const BatchExecutor& execute,
                            const Progress& progress) {
  SolvedSamples table = empty_table(problem, source, batches);
  std::size_t done = 0;
  if (progress) progress(done, table.indices.size());

  BatchTask task = [&](std::size_t batch) { return solve_batch(problem, solver, source, batch); };
  if (source.names().empty()) task = repeat_first_batch(problem, solver, source);
  execute(batches, task, [&](const SolvedBatch& batch) {
    store(batch, source, table);
    done += batch.samples.size();
    if (progress) progress(done, table.indices.size());
  });
  return table;
}

}  // namespace ratebound
