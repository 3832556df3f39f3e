#include "tools/report/text/text_summaries.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "tools/report/text/answer_text.h"
#include "tools/report/text/method_text.h"
#include "tools/report/text/number_text.h"
#include "tools/report/text/plain_words.h"
#include "tools/report/text/text_table.h"

namespace ratebound {
namespace {

std::string assumption_text(const Bound& bound) {
  return bound.upper ? fmt::format("{}\n", kUpperBoundAssumption) : "";
}

std::string value_text(const Measure& measure, const Estimate& estimate) {
  const std::string doubt = estimate.is_proved() ? "" : fmt::format(" ({})", name_of(estimate.evidence));
  if (measure.formula->type == Type::kBool) {
    return estimate.value == kUndecided.value ? "undecided" : fmt::format("{}{}", estimate.value != 0, doubt);
  }
  if (estimate.error == 0) return fmt::format("{}{}", estimate.value, doubt);
  // Two digits past the error, so that rounding for print adds next to nothing to it.
  const double digits = std::log10(std::abs(estimate.value) / estimate.error) + 3;
  return fmt::format("{:.{}g} ± {:.2g} ({})", estimate.value, static_cast<int>(std::clamp(digits, 3.0, 17.0)),
                     estimate.error,
                     estimate.evidence == Evidence::kStatistical ? confidence_text(1 - kSimulationMiss)
                                                                 : name_of(estimate.evidence));
}

std::string listed(const std::vector<std::string>& names) {
  return names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "));
}

}  // namespace

std::string study_text(const Study& study, std::span<const ParameterSummary> parameters) {
  const SolvedSamples& samples = study.samples;
  std::string text = fmt::format("{}, {}", counted(samples.solutions.samples(), draw_noun(samples)),
                                 counted(samples.measures.size(), "measure"));

  if (study.set_aside > 0)
    text += fmt::format("; {} more were set aside as {}", study.set_aside,
                        study.pilots ? "pilots" : "scaling samples");
  if (!samples.accuracies.empty()) {
    text += fmt::format(", {}{}\nBuilt in {:.3f} s and solved in {:.3f} s; {}",
                        counted(samples.parameters.names.size(), "parameter"),
                        study.states == 0 ? "" : ", " + counted(study.states, "state"), study.seconds.build,
                        study.seconds.solve, accuracy_text(study));
  }
  if (samples.looks > 1)
    text += fmt::format("\nThe job could have stopped at any of {} sizes, and every bound allows for that.",
                        samples.looks);
  text += '\n' + reductions_text(study.summary) + parameters_text(parameters);
  if (study.guarantees.empty()) return text;
  return parts_text(answer_parts(study)) + text +
         (has_only_requirements(samples) ? "" : '\n' + parts_text(method_parts(study)));
}

std::string check_text(const Problem& problem, const SolutionVector& solution) {
  std::string text;
  for (std::size_t r = 0; r < solution.size(); ++r) {
    text += fmt::format("{}: {}\n", problem.measures[r].label, value_text(problem.measures[r], solution[r]));
  }
  return text;
}

std::string methods_text(const Summary& summary) {
  if (summary.methods().empty()) return "\nNo numerical method had to run.\n";
  std::vector<TextRow> rows{{"method", "stopped", "runs", "steps", "most states"}};
  for (const MethodRuns& each : summary.methods()) {
    rows.push_back({std::string(name_of(each.algorithm)), std::string(name_of(each.stop)),
                    std::to_string(each.runs), std::to_string(each.steps), std::to_string(each.states)});
  }
  return '\n' + align(rows);
}

std::string info_text(const Problem& problem, const ChainSize& size,
                      const std::map<std::string, Expr>& constants) {
  constexpr std::size_t kShownConstants = 200;
  std::vector<std::string> settable;
  for (const auto& [name, value] : constants) {
    if (settable.size() < kShownConstants)
      settable.push_back(is_literal(value) ? name + '=' + to_string(value) : name);
  }
  if (constants.size() > kShownConstants)
    settable.push_back(fmt::format("and {} more in --json", constants.size() - kShownConstants));
  std::vector<std::string> parameters;
  std::vector<std::string> labels;
  std::vector<std::string> rewards;
  parameters.reserve(problem.parameters.size());
  labels.reserve(problem.model.labels.size());
  rewards.reserve(problem.model.rewards.size());
  for (const Parameter& parameter : problem.parameters) parameters.push_back(parameter.name);
  for (const auto& label : problem.model.labels) labels.push_back(label.first);
  for (const RewardStructure& reward : problem.model.rewards) {
    if (!reward.is_internal) rewards.push_back(reward.name.empty() ? "(unnamed)" : reward.name);
  }
  const std::string parts =
      size.parts == 1
          ? ""
          : fmt::format(
                "Parts:        {}, counted together below; --no-split counts the whole tree's chain\n",
                size.parts);
  return parts + fmt::format(
                     "States:       {} ({} initial, {} deadlocked)\nTransitions:  {}\nParameters:   "
                     "{}\nConstants:    {}\nLabels:       {}\n"
                     "Rewards:      {}\n",
                     size.states, size.initial_states, size.deadlocks, size.transitions, listed(parameters),
                     listed(settable), listed(labels), listed(rewards));
}

std::string bound_text(std::span<const BoundRow> rows) {
  std::vector<TextRow> table{with_betas({"n", "complexity"}, rows[0].bounds)};
  for (const BoundRow& row : rows) {
    TextRow& cells = table.emplace_back(TextRow{std::to_string(row.samples), std::to_string(row.complexity)});
    for (const Bound& bound : row.bounds) cells.push_back(bound_cell(bound, row.samples));
  }
  return align(table) + assumption_text(rows[0].bounds[0]);
}

std::string plan_text(double eta, std::size_t complexity, std::span<const SamplePlan> plans) {
  std::vector<TextRow> table{{"β", "samples"}};
  for (const SamplePlan& plan : plans)
    table.push_back({fmt::format("{}", plan.beta), std::to_string(plan.samples)});
  return fmt::format(
      "{}These reach η = {} if the complexity stays at {}. It tends to grow a little with n.\n", align(table),
      eta, complexity);
}

}  // namespace ratebound
