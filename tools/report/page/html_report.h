// report.html: one file that works offline. The answer and the figures need no script.
//
// It holds no timing, and no option or notice that leaves the results as they are, so a resumed job
// writes the same page.
#pragma once

#include <string>

#include "engine/inference/fit.h"
#include "engine/study/cut_set_study.h"
#include "engine/study/sensitivity.h"
#include "tools/report/figures/study_statistics.h"
#include "tools/report/text/figure_labels.h"
#include "tools/store/provenance.h"

namespace ratebound {

[[nodiscard]] std::string html_report(const Study& study, const Provenance& provenance,
                                      const FigureLabels& labels, const EtaCurves& curves);
[[nodiscard]] std::string sensitivity_report(const Sensitivity& sensitivity, const Provenance& provenance,
                                             const FigureLabels& labels);

[[nodiscard]] std::string cut_set_report(const CutSetStudy& study, const Provenance& provenance,
                                         const FigureLabels& labels);

[[nodiscard]] std::string fit_report(const Fit& fit, const Provenance& provenance,
                                     const FigureLabels& labels);

// The page of a run in which nothing is uncertain, with its `values` as plain text.
[[nodiscard]] std::string certain_report(const Provenance& provenance, const std::string& values,
                                         const FigureLabels& labels);

}  // namespace ratebound
