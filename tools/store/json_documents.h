// The JSON documents of the commands; docs/formats.md describes them. Each ends with a newline.
// All of them list the notices.
#pragma once

#include <span>
#include <string>

#include "engine/explain/walkthrough.h"
#include "engine/inference/fit.h"
#include "engine/study/cut_set_study.h"
#include "engine/study/importance_study.h"
#include "engine/study/sensitivity.h"
#include "tools/store/provenance.h"

namespace ratebound {

[[nodiscard]] std::string study_json(const Study& study, const Provenance& provenance);
[[nodiscard]] std::string sensitivity_json(const Sensitivity& sensitivity, const Provenance& provenance);
[[nodiscard]] std::string importance_json(const ImportanceStudy& study, const Provenance& provenance);
[[nodiscard]] std::string cut_set_json(const CutSetStudy& study, const Provenance& provenance);
// For a run in which nothing is uncertain: no regions, and the results as `check` gives them.
[[nodiscard]] std::string certain_json(const Study& study, const Provenance& provenance,
                                       const Problem& problem, const SolutionVector& solution);
[[nodiscard]] std::string check_json(const Problem& problem, const SolutionVector& solution,
                                     const Summary& summary, const Notices& notices);
[[nodiscard]] std::string info_json(const Problem& problem, const ChainSize& size,
                                    const std::map<std::string, Expr>& constants, const Notices& notices);
[[nodiscard]] std::string walkthrough_json(const Chain& chain, const Measure& measure,
                                           const Walkthrough& walk, const Notices& notices);

[[nodiscard]] std::string bound_json(std::span<const BoundRow> rows, const Notices& notices);
[[nodiscard]] std::string plan_json(double eta, std::size_t complexity, std::span<const SamplePlan> plans,
                                    const Notices& notices);

[[nodiscard]] std::string fit_json(const Fit& fit, const Provenance& provenance);

}  // namespace ratebound
