#pragma once

#include <optional>
#include <span>

#include "tools/store/solutions_csv.h"

namespace ratebound {

struct MergedSolutions {
  SolvedSamples samples;
  std::optional<JobIdentity> job;  // Of the whole, if it came in several shards.
};

// Joins the shards of one job, given in any order; or else tables of other tools, one below the other.
// A guarantee over whichever samples happened to finish would be false, so this throws InputError, naming the
// shard, if one is missing, repeated, unfinished or of another job.
[[nodiscard]] MergedSolutions merge_solutions(std::span<const Input> tables, const Notify& receiver = {});

}  // namespace ratebound
