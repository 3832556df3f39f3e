#include "tools/job/layouts.h"

#include <fmt/format.h>

#include <algorithm>

#include "tools/report/figures/figures.h"
#include "tools/report/figures/fit_figures.h"
#include "tools/store/checkpoint.h"
#include "tools/store/solutions_csv.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code unreadable;
  return fs::exists(path, unreadable);
}

OutputLayout table_layout(const fs::path& path) {
  const std::string name = path.filename();
  const bool is_from_solve =
      is_there(path.string() + kCheckpointSuffix) || is_there(path.parent_path() / record_name_of(name));
  if (name == kSolutionsName && is_there(path) && is_there(path.parent_path() / kResultName) &&
      !is_from_solve) {
    throw InputError(
        fmt::format("{} belongs with the {} beside it; choose another --out", path.string(), kResultName));
  }
  return {path.parent_path(), record_name_of(name), name + kCheckpointSuffix, {name}};
}

}  // namespace

// Each kind of result has a record of its own, so that those of another kind are in the way
// rather than replaced.
OutputLayout layout_of(JobKind command, const fs::path& path, bool with_solutions,
                       const std::optional<JobIdentity>& merged) {
  if (command == JobKind::kSolve || (command == JobKind::kSensitivity && path.extension() == ".csv"))
    return table_layout(path);
  if (command == JobKind::kCheck) return {path, ".ratebound-check", ".ratebound-check.lock", {kResultName}};
  if (command == JobKind::kImportance)
    return {path,
            ".ratebound-importance",
            kCheckpointName,
            {kResultName, kImportanceName, kImportanceFigureName}};
  if (command == JobKind::kCutSets)
    return {path,
            ".ratebound-cutsets",
            kCheckpointName,
            {kResultName, kCutSetsName, kCutSetsFigureName, kReportName}};
  if (command == JobKind::kExplain) {
    return {path,
            ".ratebound-exports",
            ".ratebound-exports.lock",
            {kGraphName, kStatesName, kTransitionsName, kLabelsName, kDistributionName,
             kDistributionFigureName, kPoissonName}};
  }
  if (command == JobKind::kFit) {
    OutputLayout layout{
        path, ".ratebound-fit", ".ratebound-fit.lock", {kResultName, kDrawsName, kReportName}};
    for (const char* kind : kKindsOfFitFigures) {
      for (std::size_t i = 0; i < kMaxFiguresOfAKind; ++i) layout.names.push_back(figure_file_name(kind, i));
    }
    return layout;
  }
  if (command == JobKind::kSensitivity) {
    OutputLayout layout{
        path, ".ratebound-sensitivity", kCheckpointName, {kResultName, kIndicesName, kReportName}};
    for (std::size_t i = 0; i < kMaxFiguresOfAKind; ++i)
      layout.names.push_back(figure_file_name(kSensitivityFigures, i));
    return layout;
  }
  OutputLayout layout{path,
                      ".ratebound-results",
                      kCheckpointName,
                      {kResultName, kRegionsName, kBandsName, kDistributionName, kEtaName, kReportName}};
  std::ranges::move(possible_figure_names(), std::back_inserter(layout.names));
  if (with_solutions) layout.names.emplace_back(kSolutionsName);
  if (command == JobKind::kRegion) layout.solved_table = kSolutionsName;
  if (merged) layout.merged_job = identity_lines(*merged);
  return layout;
}

OutputLayout vector_layout(const fs::path& path) {
  const std::string name = path.filename(), record = record_name_of(name) + "-vector";
  if (name.empty())
    throw InputError(fmt::format("--vector: {} is a folder; name a file in it", path.string()));
  return {.folder = path.parent_path(),
          .record = record,
          .checkpoint = record + ".lock",
          .names = {name},
          .flag = "--vector"};
}

}  // namespace ratebound
