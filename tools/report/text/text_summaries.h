// The commands' results as short tables for people. Each eta is rounded down.
#pragma once

#include <span>
#include <string>

#include "engine/study/study.h"
#include "tools/report/text/parameter_summary.h"

namespace ratebound {

[[nodiscard]] std::string study_text(const Study& study, std::span<const ParameterSummary> parameters = {});
[[nodiscard]] std::string check_text(const Problem& problem, const SolutionVector& solution);
[[nodiscard]] std::string methods_text(const Summary& summary);
[[nodiscard]] std::string info_text(const Problem& problem, const ChainSize& size,
                                    const std::map<std::string, Expr>& constants);

[[nodiscard]] std::string bound_text(std::span<const BoundRow> rows);
[[nodiscard]] std::string plan_text(double eta, std::size_t complexity, std::span<const SamplePlan> plans);

}  // namespace ratebound
