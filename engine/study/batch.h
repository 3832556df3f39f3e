// The unit of work. Batch b is always the samples from b * kBatchSize up to the next batch, so that its
// result is a function of the job alone, whoever solves it and whenever.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "engine/checking/solver.h"
#include "engine/study/sample_source.h"

namespace ratebound {

struct SolvedBatch {
  std::size_t number = 0;
  std::vector<Sample> samples;
  std::vector<SolutionVector> solutions;  // One for each sample.
};

// The numbers 0, 1, ... of the batches that make up this many samples.
[[nodiscard]] std::vector<std::size_t> all_batches(std::size_t samples);

// How many of a job's samples fall into one of its batches.
[[nodiscard]] std::size_t batch_size(std::size_t batch, std::size_t samples);

// Throws LimitError, naming the sample and the measure, if a Boolean in the solution is undecided.
void require_decided(const Problem& problem, const Sample& sample, const SolutionVector& solution);

// Throws the error of the batch's lowest sample that fails or stays undecided.
[[nodiscard]] SolvedBatch solve_batch(const Problem& problem, const Solver& solver,
                                      const SampleSource& source, std::size_t batch);

using BatchTask = std::function<SolvedBatch(std::size_t batch)>;
using BatchSink = std::function<void(const SolvedBatch&)>;

// Runs the task for each of the ascending batch numbers, and hands the results to the sink in any order, but
// one at a time. If tasks throw, it must throw the error of the lowest such batch.
using BatchExecutor = std::function<void(std::span<const std::size_t>, const BatchTask&, const BatchSink&)>;

}  // namespace ratebound
