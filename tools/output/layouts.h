// Which files each command writes. docs/formats.md describes them.
#pragma once

#include <filesystem>

#include "tools/output/destination.h"

namespace ratebound {

inline constexpr const char* kSolutionsName = "solutions.csv";
inline constexpr const char* kRegionsName = "regions.csv";
inline constexpr const char* kBandsName = "bands.csv";
inline constexpr const char* kIndicesName = "indices.csv";
inline constexpr const char* kSensitivityFigures = "sensitivity";
inline constexpr const char* kImportanceName = "importance.csv";
inline constexpr const char* kImportanceFigureName = "importance.svg";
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

// Of `run`.
[[nodiscard]] OutputLayout result_layout(const std::filesystem::path& folder);

// Of `region`, which may have `merged` the shards of a job, and may write them as one table.
[[nodiscard]] OutputLayout region_layout(const std::filesystem::path& folder, bool with_solutions,
                                         const std::optional<JobIdentity>& merged);

[[nodiscard]] OutputLayout sensitivity_layout(const std::filesystem::path& folder);

[[nodiscard]] OutputLayout importance_layout(const std::filesystem::path& folder);

// Of `solve`. Throws InputError for the table of a folder of results, which would then mix two runs.
[[nodiscard]] OutputLayout table_layout(const std::filesystem::path& path);

// Of the results of `check`, which a program has kept.
[[nodiscard]] OutputLayout check_layout(const std::filesystem::path& folder);

// Of `check --vector`.
[[nodiscard]] OutputLayout vector_layout(const std::filesystem::path& path);

// Of `explain`.
[[nodiscard]] OutputLayout export_layout(const std::filesystem::path& folder);

}  // namespace ratebound
