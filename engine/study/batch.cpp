#include "engine/study/batch.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace ratebound {
namespace {

// Lanes share their step sizes, so a result's last bits depend on its neighbours. A partial batch is
// therefore filled up with the draws that a longer job would have there. Nothing is solved if any sample
// fails.
SolvedBatch try_in_lanes(const Solver& solver, const SampleSource& source, std::size_t batch) {
  SolvedBatch solved{.number = batch};
  try {
    for (std::size_t i = batch * kBatchSize; solved.samples.size() < kBatchSize && source.has(i); ++i) {
      solved.samples.push_back(source.sample(i));
    }
    if (solved.samples.size() > 1) solved.solutions = solver.solve(solved.samples);
  } catch (const InputError&) {  // It may be a filler's fault, which is not part of the job.
  } catch (const LimitError&) {  // And alone, no sample is held back by another's rates.
  }
  solved.solutions.resize(std::min(solved.solutions.size(), batch_size(batch, source.size())));
  solved.samples.resize(solved.solutions.size());
  return solved;
}

}  // namespace

std::vector<std::size_t> all_batches(std::size_t samples) {
  std::vector<std::size_t> batches((samples + kBatchSize - 1) / kBatchSize);
  std::iota(batches.begin(), batches.end(), 0);
  return batches;
}

std::size_t batch_size(std::size_t batch, std::size_t samples) {
  return std::min(kBatchSize, samples - batch * kBatchSize);
}

void require_decided(const Problem& problem, const Sample& sample, const SolutionVector& solution) {
  for (std::size_t r = 0; r < solution.size(); ++r) {
    const Measure& measure = problem.measures[r];
    if (measure.formula->type != Type::kBool || solution[r].value != kUndecided.value) continue;
    throw LimitError(fmt::format(
        "{}'{}' is undecided, since its threshold lies within the numerical error; ask for the value with =?",
        sample.number ? fmt::format("sample {}: ", *sample.number) : "", measure.label));
  }
}

SolvedBatch solve_batch(const Problem& problem, const Solver& solver, const SampleSource& source,
                        std::size_t batch) {
  SolvedBatch solved =
      solver.uses_lanes() ? try_in_lanes(solver, source, batch) : SolvedBatch{.number = batch};
  // What the lanes did not solve is solved one by one, which meets the lowest failing sample first.
  for (std::size_t i = 0; i < batch_size(batch, source.size()); ++i) {
    if (i == solved.samples.size()) {
      solved.samples.push_back(source.sample(batch * kBatchSize + i));
      solved.solutions.push_back(std::move(solver.solve(std::span(solved.samples).last(1)).front()));
    }
    require_decided(problem, solved.samples[i], solved.solutions[i]);
  }
  return solved;
}

}  // namespace ratebound
