// The table of results: samples with their solution vectors.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/model/horizon.h"
#include "engine/study/batch.h"
#include "lp/solution_table.h"

namespace ratebound {

// How well a measure was computed, over all samples.
struct MeasureAccuracy {
  double largest_error = 0;  // Absolute.
  bool proved = true;
};

struct SolvedSamples {
  std::vector<std::string> measures;             // Labels.
  std::vector<std::optional<Horizon>> horizons;  // One for each measure.
  std::vector<MeasureAccuracy> accuracies;       // One for each measure; empty for a table that was read.

  // These three have a row for each sample, in ascending order.
  std::vector<std::uint64_t> indices;
  SampleTable parameters;
  SolutionTable solutions;  // A Boolean is 0 or 1.
};

// Told how many of the samples are solved, first with 0. Calls come from any thread, but one at a time.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

// Solves the given ascending batches of a source: all of them, or any part. Memory is that of the result.
// Throws as solve_batch() does, for the lowest failing sample; none is ever dropped.
[[nodiscard]] SolvedSamples solve_batches(const Problem& problem, const Solver& solver,
                                          const SampleSource& source, std::span<const std::size_t> batches,
                                          const BatchExecutor& execute, const Progress& progress = {});

}  // namespace ratebound
