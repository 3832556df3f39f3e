#include "engine/study/solved_samples.h"

#include <algorithm>

namespace ratebound {

SolvedSamples empty_table(const Problem& problem, const SampleSource& source, const Workload& workload) {
  SolvedSamples table;
  for (const Measure& measure : problem.measures) {
    table.measures.push_back(measure.label);
    table.horizons.push_back(horizon_of(problem, measure));
  }
  table.accuracies.resize(problem.measures.size());
  table.indices.reserve(workload.size * kBatchSize);
  for (std::size_t position = 0; position < workload.size; ++position) {
    const Batch batch = workload.batch(position);
    table.indices.insert(table.indices.end(), batch.samples.begin(), batch.samples.end());
  }
  std::ranges::sort(table.indices);
  const std::size_t rows = table.indices.size();
  table.parameters = {source.names(), rows, std::vector<double>(rows * source.names().size())};
  table.solutions = SolutionTable(rows, problem.measures.size());
  return table;
}

void drop_rows(SolvedSamples& table, std::size_t count) {
  SolutionTable rest(table.solutions.samples() - count, table.measures.size());
  for (std::size_t row = 0; row < rest.samples(); ++row)
    rest.set(row, table.solutions.lower(row + count), table.solutions.upper(row + count));
  table.solutions = std::move(rest);
  table.indices.erase(table.indices.begin(), table.indices.begin() + static_cast<std::ptrdiff_t>(count));
  SampleTable& parameters = table.parameters;
  parameters.values.erase(
      parameters.values.begin(),
      parameters.values.begin() + static_cast<std::ptrdiff_t>(count * parameters.names.size()));
  parameters.samples = table.indices.size();
}

void store(const SolvedBatch& solved, const Problem& problem, const SampleSource& source,
           SolvedSamples& table) {
  const Batch& batch = solved.batch;
  std::vector<double> lower(table.measures.size()), upper(lower.size());
  for (std::size_t i = 0; i < batch.samples.size(); ++i) {
    const std::size_t row = std::ranges::lower_bound(table.indices, batch.samples[i]) - table.indices.begin();
    std::ranges::copy(source.needed_values(source.sample(batch.samples[i], batch.stream)),
                      table.parameters.values.data() + row * source.names().size());
    for (std::size_t r = 0; r < lower.size(); ++r) {
      const Estimate& estimate = solved.solutions[i][r];
      const double reach = batch.stage == Stage::kExact ? 0 : estimate.error;
      lower[r] = estimate.value - reach;
      upper[r] = estimate.value + reach;
      if (const Op op = problem.measures[r].formula->op; is_query(op) && !is_reward_query(op) && reach > 0) {
        lower[r] = std::max(lower[r], 0.);
        upper[r] = std::min(upper[r], 1.);
      }
      MeasureAccuracy& accuracy = table.accuracies[r];
      accuracy = {std::max(accuracy.largest_error, estimate.error - reach),
                  accuracy.proved && estimate.proved};
    }
    table.solutions.set(row, lower, upper);
  }
}

}  // namespace ratebound
