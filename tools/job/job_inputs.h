// Everything that a job with batches reads before it starts.
#pragma once

#include <vector>

#include "tools/job/job.h"
#include "tools/store/provenance.h"

namespace ratebound {

struct JobInputs {
  Problem problem;
  SamplingPlan plan;
  std::vector<InputFile> files;
  JobIdentity identity;
  std::vector<std::string> varied;  // The parameters that --vary has made.
  std::size_t thin = 1;             // Of the given draws, as asked or as independence needed.
  bool is_certain = false;          // Whether all samples must be the same. A `run` then has one.
};

// A parameter's values come from --const, --param or --samples, which must not overlap, and otherwise from
// the table of distributions or from --vary. All of these override the model's own value. An unknown name is
// an error, except in a table that leaves no rate at its own value, since one often serves several models.
// Throws InputError or LimitError.
[[nodiscard]] JobInputs load_job(const Job& job);

// Call this after reading them.
[[nodiscard]] std::vector<InputFile> records_of(const std::vector<Input>& inputs);

}  // namespace ratebound
