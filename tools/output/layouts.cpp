#include "tools/output/layouts.h"

#include <fmt/core.h>

#include <algorithm>

#include "tools/cluster/checkpoint.h"
#include "tools/output/released_files.h"
#include "tools/report/csv_files.h"
#include "tools/report/figures.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code unreadable;
  return fs::exists(path, unreadable);
}

bool is_from_solve(const fs::path& table) {
  return is_there(table.string() + kCheckpointSuffix) ||
         is_there(table.parent_path() / record_name_of(table.filename()));
}

bool is_never_released(const std::string& /*name*/, const LockedFile& /*checkpoint*/) { return false; }

OutputLayout folder_of_results(const fs::path& folder, bool with_solutions) {
  OutputLayout layout{.folder = folder,
                      .record = ".ratebound-results",
                      .checkpoint = kCheckpointName,
                      .names = {kResultName, kRegionsName, kBandsName, kEtaName, kReportName}};
  std::ranges::move(possible_figure_names(), std::back_inserter(layout.names));
  if (with_solutions) layout.names.emplace_back(kSolutionsName);

  layout.is_released = [=](const std::string& name, const LockedFile& checkpoint) {
    if (name != kSolutionsName) return is_released_result(folder, name);
    return (with_solutions || !is_from_solve(folder / name)) && is_released_table(folder / name, checkpoint);
  };
  return layout;
}

}  // namespace

OutputLayout result_layout(const fs::path& folder) { return folder_of_results(folder, true); }

OutputLayout region_layout(const fs::path& folder, bool with_solutions,
                           const std::optional<JobIdentity>& merged) {
  OutputLayout layout = folder_of_results(folder, with_solutions);
  layout.solved_table = kSolutionsName;
  if (merged) layout.merged_job = identity_lines(*merged);
  return layout;
}

OutputLayout sensitivity_layout(const fs::path& folder) {
  // A record of its own, so that the results of `run` are in the way rather than replaced.
  OutputLayout layout{.folder = folder,
                      .record = ".ratebound-sensitivity",
                      .checkpoint = kCheckpointName,
                      .names = {kResultName, kIndicesName, kReportName},
                      .is_released = is_never_released};
  for (std::size_t i = 0; i < kMaxFiguresOfAKind; ++i)
    layout.names.push_back(figure_file_name(kSensitivityFigures, i));
  return layout;
}

OutputLayout importance_layout(const fs::path& folder) {
  return {.folder = folder,
          .record = ".ratebound-importance",
          .checkpoint = ".ratebound-importance.lock",
          .names = {kResultName, kImportanceName, kImportanceFigureName},
          .is_released = is_never_released};
}

OutputLayout table_layout(const fs::path& path) {
  const std::string name = path.filename();
  if (name == kSolutionsName && is_there(path) && is_there(path.parent_path() / kResultName) &&
      !is_from_solve(path)) {
    throw InputError(
        fmt::format("{} belongs with the {} beside it; choose another --out", path.string(), kResultName));
  }
  return {.folder = path.parent_path(),
          .record = record_name_of(name),
          .checkpoint = name + kCheckpointSuffix,
          .names = {name},
          .is_released = [path](const std::string& /*name*/, const LockedFile& checkpoint) {
            return is_released_table(path, checkpoint);
          }};
}

OutputLayout check_layout(const fs::path& folder) {
  return {.folder = folder,
          .record = ".ratebound-check",
          .checkpoint = ".ratebound-check.lock",
          .names = {kResultName},
          .is_released = is_never_released};
}

OutputLayout vector_layout(const fs::path& path) {
  const std::string name = path.filename();
  if (name.empty())
    throw InputError(fmt::format("--vector: {} is a folder; name a file in it", path.string()));
  // A record of its own, so that a table of `solve` is in the way like any other file.
  const std::string record = record_name_of(name) + "-vector";
  return {.folder = path.parent_path(),
          .record = record,
          .checkpoint = record + ".lock",
          .names = {name},
          .is_released = is_never_released,
          .flag = "--vector"};
}

OutputLayout export_layout(const fs::path& folder) {
  return {.folder = folder,
          .record = ".ratebound-exports",
          .checkpoint = ".ratebound-exports.lock",
          .names = {kGraphName, kStatesName, kTransitionsName, kLabelsName, kDistributionName,
                    kDistributionFigureName, kPoissonName},
          .is_released = [folder](const std::string& name, const LockedFile& /*checkpoint*/) {
            return name != kLabelsName && name != kPoissonName && is_released_export(folder, name);
          }};
}

}  // namespace ratebound
