#include "engine/study/batch.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/checking/lanes_or_alone.h"
#include "engine/study/threads.h"

namespace ratebound {
namespace {

std::size_t batches_for(std::size_t samples) { return (samples + kBatchSize - 1) / kBatchSize; }

}  // namespace

Workload consecutive_batches(std::size_t samples, Stream stream, Stage stage) {
  return {batches_for(samples), [=](std::size_t position) {
            Batch batch{stage, stream};
            batch.samples.reserve(kBatchSize);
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
  for (std::size_t r = 0; r < problem.measures.size(); ++r) {
    const Measure& measure = problem.measures[r];
    if (measure.formula->type != Type::kBool || solution[r].value != kUndecided.value) continue;
    throw LimitError(
        fmt::format("{}'{}' is undecided, since {}; ask for the value with =?",
                    sample.number ? fmt::format("sample {}: ", *sample.number) : "", measure.label,
                    solution[r].evidence == Evidence::kStatistical
                        ? "its threshold lies within the interval of these paths"
                    : solution[r].is_proved()
                        ? "its threshold lies within the numerical error"
                        : "its value has only an estimated error, or its threshold lies within that"));
  }
}

const Solver& BatchSolver::solver(Stage stage) const {
  const std::lock_guard lock(mutex_);
  const auto index = static_cast<std::size_t>(stage);
  // Isolated, or this thread might start another batch while it holds the lock.
  run_isolated([&] {
    if (solvers_[index]) return;
    std::unique_ptr<Solver> made = factory_(stage);
    if (source_.names().empty() && !made->is_random()) {  // Every sample is then the same chain.
      const Sample only = source_.sample(0);
      without_parameters_[index] = solve_batch(*made, {&only, 1});
    }
    solvers_[index] = std::move(made);
  });
  return *solvers_[index];
}

// The draws that a longer job would have in this job's last batch.
std::vector<Sample> BatchSolver::fillers_of(const Batch& batch) const {
  const std::uint64_t first = batch.samples.front(), end = batch.samples.back() + 1;
  const bool is_last = batch.stage == Stage::kExact && batch.stream == Stream::kMain &&
                       first % kBatchSize == 0 && end == source_.size() &&
                       end - first == batch.samples.size();
  std::vector<Sample> fillers;
  try {
    for (std::uint64_t next = end; is_last && next < first + kBatchSize && source_.has(next); ++next)
      fillers.push_back(source_.sample(next));
  } catch (const InputError&) {  // A draw that is not part of the job must not fail it.
  }
  return fillers;
}

SolvedBatch BatchSolver::solve(const Batch& batch) const {
  const Solver& chosen = solver(batch.stage);
  std::vector<Sample> samples;
  const auto check = [&](std::size_t i, const SolutionVector& solution) {
    if (batch.stage == Stage::kExact)
      require_decided(problem_, samples.empty() ? Sample{batch.samples[i]} : samples[i], solution);
  };
  if (source_.names().empty() && !chosen.is_random()) {
    const BatchSolution& only = without_parameters_[static_cast<std::size_t>(batch.stage)];
    check(0, only.solutions[0]);
    return {batch, std::vector(batch.samples.size(), only.solutions[0]), chosen.states(),
            batch.samples[0] == 0 ? only.summary : Summary()};
  }
  samples.reserve(batch.samples.size());
  for (const std::uint64_t number : batch.samples) samples.push_back(source_.sample(number, batch.stream));
  BatchSolution solved = solve_batch(chosen, samples, fillers_of(batch), check);
  return {batch, std::move(solved.solutions), chosen.states(), std::move(solved.summary), std::move(samples)};
}

}  // namespace ratebound
