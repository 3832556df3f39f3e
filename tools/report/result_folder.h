// The files that `run` and `region` leave behind.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/provenance.h"

namespace ratebound {

// Every name that write_result_folder() may write or remove.
[[nodiscard]] std::vector<std::string> possible_result_names(bool with_solutions);

// Writes solutions.csv (if the provenance names a job), regions.csv, the figures and result.json, removes
// figures of an earlier run, and returns the names written. No file takes its name before all are on disk,
// so a failed write leaves an earlier result as it was. Throws LimitError.
std::vector<std::string> write_result_folder(const std::filesystem::path& folder, const Study& study,
                                             const Provenance& provenance, const Notify& receiver = {});

}  // namespace ratebound
