#include "engine/study/batch.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <optional>

namespace ratebound {
namespace {

// Solves `count` samples side by side; nothing if one of them fails.
std::optional<SolvedBatch> try_together(const Solver& solver, const SampleSource& source, std::size_t batch,
                                        std::size_t count) {
  try {
    SolvedBatch solved{.number = batch};
    for (std::size_t i = 0; i < count; ++i) solved.samples.push_back(source.sample(batch * kBatchSize + i));
    solved.solutions = solver.solve(solved.samples);
    return solved;
  } catch (const InputError&) {
    return std::nullopt;
  } catch (const LimitError&) {
    return std::nullopt;
  }
}

// Lanes share their step sizes, so a result's last bits depend on its neighbours. A partial batch is
// therefore filled up with the draws that a longer job would have there.
std::optional<SolvedBatch> try_in_lanes(const Solver& solver, const SampleSource& source, std::size_t batch) {
  const std::size_t real = batch_size(batch, source.size());
  std::size_t filled = real;
  while (filled < kBatchSize && source.has(batch * kBatchSize + filled)) ++filled;

  std::optional<SolvedBatch> solved = try_together(solver, source, batch, filled);
  if (!solved && filled > real) solved = try_together(solver, source, batch, real);
  if (solved) {
    solved->samples.resize(real);
    solved->solutions.resize(real);
  }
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
  std::optional<SolvedBatch> together;
  if (solver.uses_lanes()) together = try_in_lanes(solver, source, batch);
  SolvedBatch solved = std::move(together).value_or(SolvedBatch{.number = batch});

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
