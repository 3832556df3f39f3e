// The table of results: samples with their solution vectors.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/model/horizon.h"
#include "engine/study/batch.h"
#include "lp/resolution.h"
#include "lp/solution_table.h"

namespace ratebound {

// How well a measure was computed, over all samples.
struct MeasureAccuracy {
  double largest_error = 0;               // Absolute. Intervals have theirs inside them.
  Evidence evidence = Evidence::kProved;  // The weakest.
};

// The ascending times at which a schedule acts alike in all samples.
struct ScheduleMarks {
  std::vector<double> instants;  // Of timed actions, at which a curve may jump.
  std::vector<double> changes;   // Where a profile jumps or kinks.
};

struct SolvedSamples {
  std::vector<std::string> measures;             // Labels.
  std::vector<std::optional<Horizon>> horizons;  // One for each measure.
  std::vector<MeasureAccuracy> accuracies;       // One for each measure; empty for a table that was read.

  // These three have a row for each sample, in ascending order.
  std::vector<std::uint64_t> indices;
  SampleTable parameters;
  SolutionTable solutions;    // A Boolean is 0 or 1.
  bool as_intervals = false;  // Whether to write both ends, even where they are equal.
  // Of the measures, from scaling samples that are no rows of this table. May be empty.
  std::vector<double> scales;
  Resolution resolution;
  KnownDependence dependence;
  std::vector<bool> booleans;   // Whether each measure is true or false. May be empty, like the next.
  std::vector<bool> estimated;  // Whether some error of it is only estimated.
  // Their names, if there are any; the measures are then ordered as in Problem.
  std::vector<std::string> variants;
  // In a sequential test, the number of sample sizes at which the job might have stopped. Each such look at
  // the data gets an equal part of the risk 1 - beta (Bonferroni).
  std::size_t looks = 1;
  std::vector<ScheduleMarks> marks;  // By variant. May be empty.
  Simulation simulation;

  [[nodiscard]] bool is_requirement(std::size_t measure) const {
    return measure < booleans.size() && booleans[measure];
  }
  [[nodiscard]] bool is_estimated(std::size_t measure) const {
    return measure < estimated.size() && estimated[measure];
  }
  [[nodiscard]] std::size_t numeric_measures() const {
    return measures.size() - std::ranges::count(booleans, true);
  }
  // Marks its values as those of paths, which are independent draws and need no grid.
  void set_simulation(const Simulation& used);
  // If they do not, every eta and every lower bound on a share is 0.
  [[nodiscard]] bool give_guarantees() const { return dependence.evidence.empty(); }
};

// Told how many of the samples are solved, first with 0. Calls come from any thread, but one at a time.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

// Where a sample's row is one of hundreds that differ in one parameter each, those would take
// most of the memory.
enum class Draws : std::uint8_t { kKept, kLeftOut };

// A table with a row of zeros for each sample of the workload.
[[nodiscard]] SolvedSamples empty_table(const Problem& problem, const SampleSource& source,
                                        const Workload& workload, const Accuracy& accuracy = {},
                                        Draws draws = Draws::kKept);

// Of a table that holds the first samples: adds rows of zeros for the next ones.
void extend(SolvedSamples& table, std::size_t rows);

// A table of every `step`-th row, from the first on.
[[nodiscard]] SolvedSamples every_nth_row(const SolvedSamples& table, std::size_t step);

// Removes the marked rows, and returns them. It also removes the cells of the reference batch, which they may
// have called for.
SolvedSamples take_rows(SolvedSamples& table, const std::vector<bool>& marked);

// Fills in, or replaces, the rows of a batch: with values if it is exact, and else with intervals.
void store(const SolvedBatch& solved, const SampleSource& source, SolvedSamples& table);

using MeasureGroup = std::vector<std::size_t>;

// The measures of each curve, by ascending time, in the order of their first measures.
[[nodiscard]] std::vector<MeasureGroup> find_curves(const SolvedSamples& samples);

}  // namespace ratebound
