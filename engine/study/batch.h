// A batch is up to eight samples that are solved together, and is the unit of work for threads, checkpoints
// and MPI ranks. Its result is a function of the job and the batch alone, whoever solves it and whenever.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "engine/checking/solver.h"
#include "engine/study/sample_source.h"

namespace ratebound {

// How accurately a batch is solved.
enum class Stage : std::uint8_t {
  kExact,
  kPartial,  // Intervals at PrecisionOptions::gap, or from simulation.
  kRefined,  // Intervals at its refined_gap.
};

struct Batch {
  Stage stage = Stage::kExact;
  Stream stream = Stream::kMain;
  std::vector<std::uint64_t> samples;  // 1 to kBatchSize.

  auto operator<=>(const Batch&) const = default;
};

struct SolvedBatch {
  Batch batch;
  std::vector<SolutionVector> solutions;  // One for each sample.
  std::size_t states = 0;                 // The solver's largest chain so far.
  Summary summary;
  // The samples as they were drawn. A batch from a file or another process has none, and is drawn again.
  std::vector<Sample> draws;
};

// A list of batches that need not be stored.
struct Workload {
  std::size_t size = 0;
  std::function<Batch(std::size_t position)> batch;
};

// Batch b holds the samples from b * kBatchSize on.
[[nodiscard]] Workload consecutive_batches(std::size_t samples, Stream stream = Stream::kMain,
                                           Stage stage = Stage::kExact);
// The listed samples, kBatchSize at a time.
[[nodiscard]] Workload batches_of(std::vector<std::uint64_t> samples, Stage stage);

// Part `index` of `count`, from 0. Shards take whole batches in turn, so they need not agree
// on anything else.
struct Shard {
  std::size_t index = 0, count = 1;
};
[[nodiscard]] Workload share_of(const Workload& workload, const Shard& shard);

// Throws LimitError, naming the sample and the measure, if a Boolean in the solution is undecided.
void require_decided(const Problem& problem, const Sample& sample, const SolutionVector& solution);

// Solves any batch of one job. Any thread may use it.
class BatchSolver {
 public:
  using Factory = std::function<std::unique_ptr<Solver>(Stage)>;

  // The problem and the source must outlive this. Each stage's solver is made when it is first needed.
  BatchSolver(const Problem& problem, const SampleSource& source, Factory factory)
      : problem_(problem), source_(source), factory_(std::move(factory)) {}

  [[nodiscard]] const Solver& solver(Stage stage) const;

  // Throws the error of the batch's first sample that fails or, in an exact batch, stays undecided.
  [[nodiscard]] SolvedBatch solve(const Batch& batch) const;

 private:
  [[nodiscard]] std::vector<Sample> fillers_of(const Batch& batch) const;

  const Problem& problem_;
  const SampleSource& source_;
  Factory factory_;
  mutable std::mutex mutex_;
  mutable std::array<std::unique_ptr<Solver>, 3> solvers_;
  mutable std::array<BatchSolution, 3> without_parameters_;
};

using BatchSink = std::function<void(const SolvedBatch&)>;

// Has each batch solved, and hands the results to the sink in any order, but one at a time. If batches fail,
// it must throw the error of the first of them.
using BatchExecutor = std::function<void(const Workload&, const BatchSolver&, const BatchSink&)>;

}  // namespace ratebound
