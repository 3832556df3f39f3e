// solutions.csv. Numbers have the fewest digits that read back exactly.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "engine/study/study.h"
#include "parsers/tables/solution_file.h"
#include "tools/report/staged_file.h"

namespace ratebound {

// Names the job that a table of solutions belongs to.
struct JobIdentity {
  std::uint64_t seed = 0;
  std::string fingerprint;  // Of all that decides a row; not of n, threads, paths or time.
  std::size_t samples = 0;  // Of the whole job.
  Shard shard;
};

// Uses the threads of with_threads().
void write_solutions(StagedFile& file, const SolvedSamples& samples, const JobIdentity& job);

// Reads back what write_solutions() wrote, horizons included, or a table from any other tool.
// Throws InputError for a table without samples, and for one of ours that has lost or gained rows.
[[nodiscard]] SolvedSamples read_solutions(const std::filesystem::path& path);

// The same for a file that is already read; `name` is for messages.
[[nodiscard]] SolvedSamples as_solved_samples(SolutionFile file, const std::string& name);

// From the lines `accuracy`, `errors`, `pilot` and `pilot-sample`. Columns may have been moved or renamed; an
// added one counts as exact. Throws InputError if they are damaged.
[[nodiscard]] Resolution read_resolution(const SolutionFile& file, const std::string& name);

// With which the solutions of this job begin.
[[nodiscard]] std::string identity_lines(const JobIdentity& job);

}  // namespace ratebound
