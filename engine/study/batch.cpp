#include "engine/study/batch.h"

#include <fmt/core.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace ratebound {
namespace {

std::size_t batches_for(std::size_t samples) { return (samples + kBatchSize - 1) / kBatchSize; }

}  // namespace

Workload consecutive_batches(std::size_t samples, Stream stream) {
  return {batches_for(samples), [=](std::size_t position) {
            Batch batch{.stream = stream};
            for (std::size_t i = position * kBatchSize; i < samples && batch.samples.size() < kBatchSize; ++i)
              batch.samples.push_back(i);
            return batch;
          }};
}

Workload batches_of(std::vector<std::uint64_t> samples, Stage stage) {
  const Workload positions = consecutive_batches(samples.size());
  return {positions.size, [positions, stage, samples = std::move(samples)](std::size_t position) {
            Batch batch = positions.batch(position);
            batch.stage = stage;
            for (std::uint64_t& sample : batch.samples) sample = samples[sample];
            return batch;
          }};
}

Workload share_of(const Workload& workload, const Shard& shard) {
  return {(workload.size + shard.count - 1 - shard.index) / shard.count,
          [=](std::size_t position) { return workload.batch(position * shard.count + shard.index); }};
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

const Solver& BatchSolver::solver(Stage stage) const {
  const std::lock_guard lock(mutex_);
  const auto index = static_cast<std::size_t>(stage);
  // Isolated, or this thread might start another batch while it holds the lock.
  tbb::this_task_arena::isolate([&] {
    if (solvers_[index]) return;
    std::unique_ptr<Solver> made = factory_(stage);
    if (source_.names().empty()) {  // Every sample is then the same chain.
      const Sample only = source_.sample(0);
      without_parameters_[index] = made->solve({&only, 1}).front();
    }
    solvers_[index] = std::move(made);
  });
  return *solvers_[index];
}

// Lanes share their step sizes, so a result's last bits depend on its neighbours. The job's last batch is
// therefore filled up with the draws that a longer job would have there. Nothing is solved if any sample
// fails.
std::vector<SolutionVector> BatchSolver::try_in_lanes(const Batch& batch) const {
  const std::uint64_t first = batch.samples.front(), last = batch.samples.back();
  const bool is_filled = batch.stage == Stage::kExact && batch.stream == Stream::kMain &&
                         first % kBatchSize == 0 && last + 1 == source_.size() &&
                         last + 1 - first == batch.samples.size();
  const Solver& lanes = solver(batch.stage);
  std::vector<SolutionVector> solutions;
  try {
    std::vector<Sample> samples;
    for (const std::uint64_t number : batch.samples) samples.push_back(source_.sample(number, batch.stream));
    while (is_filled && samples.size() < kBatchSize && source_.has(first + samples.size()))
      samples.push_back(source_.sample(first + samples.size()));
    if (lanes.uses_lanes() && samples.size() > 1) solutions = lanes.solve(samples);
  } catch (const InputError&) {  // It may be a filler's fault, which is not part of the job.
  } catch (const LimitError&) {  // And alone, no sample is held back by another's rates.
  }
  solutions.resize(std::min(solutions.size(), batch.samples.size()));
  return solutions;
}

SolvedBatch BatchSolver::solve(const Batch& batch) const {
  const Solver& chosen = solver(batch.stage);
  SolvedBatch solved{batch, source_.names().empty()
                                ? std::vector(batch.samples.size(),
                                              without_parameters_[static_cast<std::size_t>(batch.stage)])
                                : try_in_lanes(batch)};
  // What the lanes did not solve is solved one by one, which meets the first failing sample first.
  for (std::size_t i = 0; i < batch.samples.size(); ++i) {
    if (i == solved.solutions.size()) {
      const Sample sample = source_.sample(batch.samples[i], batch.stream);
      solved.solutions.push_back(std::move(chosen.solve({&sample, 1}).front()));
    }
    if (batch.stage == Stage::kExact) require_decided(problem_, {batch.samples[i]}, solved.solutions[i]);
  }
  solved.states = chosen.states();
  return solved;
}

}  // namespace ratebound
