// What a command line asks for, as plain values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/explain/walkthrough.h"
#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "tools/report/figure_labels.h"

namespace ratebound {

enum class Subcommand {
  kHelp,
  kRun,
  kSolve,
  kRegion,
  kCheck,
  kInfo,
  kBound,
  kPlan,
  kExplain,
  kSensitivity,
  kImportance
};

struct Findings;

struct SamplingRequest {
  std::vector<std::string> distributions;   // --param
  std::filesystem::path distribution_file;  // --params
  std::vector<std::string> sample_files;    // --samples
  std::optional<std::size_t> samples;       // -n
  std::uint64_t seed = SamplingPlan().seed;
  std::optional<std::size_t> thin;            // --thin
  std::optional<double> vary;                 // --vary, as a share above 0 and at most 1
  std::vector<ParameterDistribution> custom;  // Like --param, from a program.
};

struct Invocation {
  Subcommand subcommand = Subcommand::kHelp;
  std::vector<std::string> arguments;  // As typed, without the program's name.
  std::string help;                    // What kHelp prints: the usage or the version.

  ProblemRequest problem;
  SamplingRequest sampling;
  StudyOptions study;
  std::vector<std::string> tables;  // The input of `region`.
  std::filesystem::path direction_file;
  std::vector<std::uint64_t> sample_counts, complexities;  // Of `bound`.
  std::size_t complexity = 0;                              // Of `plan`, like the next.
  double eta = 0.95;
  WalkOptions walk;  // Of `explain`.
  FigureLabels labels;

  std::filesystem::path out;
  std::filesystem::path vector_file;  // Of `check`.
  bool resume = false;
  bool json = false;
  bool quiet = false;
  bool verbose = false;

  // For a program that embeds the commands. If `keep` is set, it gets the findings, and nothing is printed.
  std::function<void(Findings)> keep;
  std::shared_ptr<const Findings> solved;  // For `region`, in place of tables.
};

}  // namespace ratebound
