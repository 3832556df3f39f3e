// What it takes to repeat a run.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "engine/study/batch.h"

namespace ratebound {

// Names the job that a table of solutions belongs to.
struct JobIdentity {
  std::uint64_t seed = 0;
  std::string fingerprint;  // Of all that decides a row; not of n, threads, paths or time.
  std::size_t samples = 0;  // Of the whole job.
  Shard shard;
};

struct ParameterSummary {
  std::string name;
  std::string distribution;        // Its description, or "given draws".
  std::array<double, 3> points{};  // At 5%, 50% and 95%.
  bool varied = false;             // Whether --vary chose the distribution.
};

struct Notice {
  enum class About {
    kJob,      // It bears on the results.
    kAttempt,  // On how this process got them, as by resuming. The report leaves these out.
  };
  std::string text;
  About about = About::kJob;
};
using Notices = std::vector<Notice>;

struct InputFile {
  std::filesystem::path path;
  std::string checksum;
};

using OptionValue =
    std::variant<std::string, double, std::uint64_t, std::vector<std::string>, std::vector<double>>;

struct Provenance {
  std::string version;
  std::vector<std::string> arguments;                        // As typed, without the program's name.
  std::vector<std::pair<std::string, OptionValue>> options;  // With the defaults filled in.
  std::vector<InputFile> inputs;
  std::optional<JobIdentity> job;  // Unless the solutions were read from a file.
  Notices notices;
  std::vector<ParameterSummary> parameters;
};

}  // namespace ratebound
