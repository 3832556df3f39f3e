// The files that `run`, `region` and `sensitivity` leave behind. Each function returns their names, and needs
// a destination with that command's layout.
#pragma once

#include <string>
#include <vector>

#include "engine/study/sensitivity.h"
#include "tools/output/destination.h"
#include "tools/report/figures.h"

namespace ratebound {

// solutions.csv (if the provenance names a job), the regions' tables, the figures, the report and,
// last, result.json.
std::vector<std::string> write_result_folder(Destination& destination, const Study& study,
                                             const Provenance& provenance, const FigureLabels& labels,
                                             std::vector<Figure> figures);

// For a run in which nothing is uncertain: solutions.csv, a report of the values, and result.json.
std::vector<std::string> write_certain_folder(Destination& destination, const Study& study,
                                              const Provenance& provenance, const std::string& report,
                                              const std::string& json);

[[nodiscard]] std::vector<Figure> sensitivity_figures(const Sensitivity& sensitivity,
                                                      const FigureLabels& labels);
std::vector<std::string> write_sensitivity_folder(Destination& destination, const Sensitivity& sensitivity,
                                                  const Provenance& provenance, const FigureLabels& labels);

}  // namespace ratebound
