// The one loop over batches, which every command uses. It hands them to the job's executor, reports the
// progress, and records the times, the number of states and the methods in a Study, the `account`.
#pragma once

#include "engine/study/study.h"

namespace ratebound {

class BatchRunner {
 public:
  // The first four must outlive this. Throws InputError if there is no measure, or as SampleSource does.
  BatchRunner(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options, Study& account,
              BatchSolver::Factory factory);

  [[nodiscard]] const SampleSource& source() const { return source_; }
  [[nodiscard]] const Solver& solver(Stage stage) const { return solver_.solver(stage); }

  // Throws LimitError unless a table of so many rows fits into the memory.
  void require_room_for(std::size_t rows, Draws draws = Draws::kKept) const;
  // Passes on what is doubtful about the distributions.
  void report_on_distributions() const;

  // With a row of zeros for each sample.
  [[nodiscard]] SolvedSamples table_for(const Workload& workload, Draws draws = Draws::kKept) const;

  void execute(const Workload& workload, const BatchSink& sink);
  // The table must have the workload's rows.
  void solve_into(const Workload& workload, SolvedSamples& table);
  // The first samples of a stream, as intervals if the job asks for those.
  [[nodiscard]] SolvedSamples solve_stream(Stream stream, std::size_t samples, Draws draws = Draws::kKept);

  // The first `count` entries of the solution vectors, each over all samples. Throws LimitError, naming
  // `what`, unless they fit into the memory.
  [[nodiscard]] std::vector<std::vector<double>> solve_columns(std::size_t count, const std::string& what);

  // Sets the account's gap to the widest of this table, if the job asks for intervals.
  void measure_gap(const SolutionTable& solutions);

 private:
  const Problem& problem_;
  const SamplingPlan& plan_;
  const StudyOptions& options_;
  Study& account_;
  SampleSource source_;
  BatchSolver solver_;
};

// Such as "'cost' is infinite in sample 3".
[[nodiscard]] std::optional<std::string> first_infinity(const SolvedSamples& samples,
                                                        std::size_t rows_of_a_sample = 1);

}  // namespace ratebound
