// What a user asks for, as plain values. The command line and Python both fill one in, through options.h.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/explain/walkthrough.h"
#include "engine/faulttree/likeliest_sets.h"
#include "engine/study/study.h"
#include "parsers/problem_loader.h"
#include "tools/report/text/figure_labels.h"

namespace ratebound {

enum class JobKind {
  kRun,
  kSolve,
  kRegion,
  kSensitivity,
  kImportance,
  kCutSets,
  kCheck,
  kExplain,
  kInfo,
  kBound,
  kPlan,
  kFit
};

struct SamplingRequest {
  std::vector<ParameterDistribution> distributions;
  Input table;               // Of further distributions, or "none". Empty: the one beside the model.
  std::vector<Input> draws;  // The user's own.
  std::optional<std::size_t> samples, thin;
  std::uint64_t seed = SamplingPlan().seed;
  std::optional<double> vary;  // A share above 0 and at most 1.
};

struct Job {
  JobKind command = JobKind::kRun;
  // The job as a command line, and its constants as that spells them. Results and fingerprints record these.
  std::vector<std::string> arguments, constant_texts;
  std::vector<Input> inputs;  // All that options have named.

  ProblemRequest problem;
  SamplingRequest sampling;
  StudyOptions study;
  Input directions;
  FigureLabels labels;

  std::vector<Input> tables;                               // Of `region`.
  std::shared_ptr<const Study> solved;                     // In place of the tables.
  std::vector<std::uint64_t> sample_counts, complexities;  // Of `bound`.
  std::size_t complexity = 0;                              // Of `plan`, like the next.
  double eta = 0.95;
  WalkOptions walk;  // Of `explain`.
  CutSetChoice cut_sets;
  std::optional<SafetyTarget> safety;  // Of `sil`, which is a `run` with measures of its own.
  std::filesystem::path vector_file;   // Of `check`.

  std::filesystem::path out;  // Empty: no files are written.
  bool resume = false, json = false, quiet = false, verbose = false;

  // Whether it ranks the causes of one measure.
  [[nodiscard]] bool ranks() const { return command == JobKind::kImportance || command == JobKind::kCutSets; }
  // Whether it solves batches of samples, which checkpoints keep and ranks share.
  [[nodiscard]] bool has_batches() const {
    return command == JobKind::kRun || command == JobKind::kSolve || command == JobKind::kSensitivity ||
           ranks();
  }
};

}  // namespace ratebound
