// What a command has found, in every form that a front end may ask for.
#pragma once

#include <memory>

#include "engine/study/importance_study.h"
#include "engine/study/sensitivity.h"
#include "tools/cli/invocation.h"
#include "tools/output/destination.h"
#include "tools/report/figures.h"

namespace ratebound {

// The functions hold all that they need, and work only when called.
struct Findings {
  std::function<std::string()> text, json;
  std::function<std::vector<Figure>()> figures = [] { return std::vector<Figure>(); };
  // For a destination with the command's layout. Returns the names of the files.
  std::function<std::vector<std::string>(Destination&)> write;
  std::shared_ptr<const Study> study;  // If it has solved samples.

  // Set on delivery.
  std::function<OutputLayout(const std::filesystem::path&)> layout_at;
  std::vector<InputFile> inputs;
};

// The provenance must hold all notices.
[[nodiscard]] Findings regions_found(const Invocation& invocation, Study study, Provenance provenance,
                                     FigureLabels labels, std::vector<Figure> figures);
[[nodiscard]] Findings certain_values_found(const Invocation& invocation, Study study, Provenance provenance,
                                            const Problem& problem);
[[nodiscard]] Findings solutions_found(const Invocation& invocation, Study study, Provenance provenance);
[[nodiscard]] Findings sensitivity_found(const Invocation& invocation, Sensitivity sensitivity,
                                         Provenance provenance, FigureLabels labels);
[[nodiscard]] Findings importance_found(ImportanceStudy study, Provenance provenance, FigureLabels labels);

}  // namespace ratebound
