// solutions.csv. Numbers have the fewest digits that read back exactly.
#pragma once

#include <functional>
#include <string>

#include "engine/study/study.h"
#include "parsers/tables/solution_file.h"
#include "tools/store/provenance.h"

namespace ratebound {

using TextSink = std::function<void(std::string_view)>;

// Uses the threads of with_threads().
void write_solutions(const TextSink& write, const SolvedSamples& samples, const JobIdentity& job);

// Of what write_solutions() wrote, horizons included, or of a table from any other tool; `name` is for
// messages. Throws InputError for a table without samples, and for one of ours that has lost or gained rows.
[[nodiscard]] SolvedSamples as_solved_samples(SolutionFile file, const std::string& name);

// From the lines `accuracy`, `errors`, `pilot` and `pilot-sample`. Columns may have been moved or renamed; an
// added one counts as exact. Throws InputError if they are damaged.
[[nodiscard]] Resolution read_resolution(const SolutionFile& file, const std::string& name);

// With which the solutions of this job begin.
[[nodiscard]] std::string identity_lines(const JobIdentity& job);

}  // namespace ratebound
