// Which files each command writes. docs/formats.md describes them.
#pragma once

#include <filesystem>

#include "tools/job/job.h"
#include "tools/store/destination.h"

namespace ratebound {

inline constexpr const char* kSolutionsName = "solutions.csv";
inline constexpr const char* kRegionsName = "regions.csv";
inline constexpr const char* kBandsName = "bands.csv";
inline constexpr const char* kIndicesName = "indices.csv";
inline constexpr const char* kSensitivityFigures = "sensitivity";
inline constexpr const char* kImportanceName = "importance.csv";
inline constexpr const char* kImportanceFigureName = "importance.svg";
inline constexpr const char* kCutSetsName = "cutsets.csv";
inline constexpr const char* kCutSetsFigureName = "cutsets.svg";
inline constexpr const char* kDrawsName = "draws.csv";
inline constexpr const char* kEtaName = "eta.svg";
inline constexpr const char* kReportName = "report.html";
inline constexpr const char* kResultName = "result.json";

inline constexpr const char* kGraphName = "chain.dot";
inline constexpr const char* kStatesName = "chain.sta";
inline constexpr const char* kTransitionsName = "chain.tra";
inline constexpr const char* kLabelsName = "chain.lab";
inline constexpr const char* kPoissonName = "poisson.svg";
inline constexpr const char* kDistributionName = "distribution.csv";
inline constexpr const char* kDistributionFigureName = "distribution.svg";

// `path` is the value of --out. `region` may have `merged` the shards of a job, and may write them
// as one table. Throws InputError if a table would replace that of a folder of results, which would
// then mix two runs.
[[nodiscard]] OutputLayout layout_of(JobKind command, const std::filesystem::path& path,
                                     bool with_solutions = true,
                                     const std::optional<JobIdentity>& merged = {});

// Of `check --vector`.
[[nodiscard]] OutputLayout vector_layout(const std::filesystem::path& path);

}  // namespace ratebound
