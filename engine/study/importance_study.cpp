#include "engine/study/importance_study.h"

#include <algorithm>
#include <cmath>

#include "engine/study/batch_runner.h"

namespace ratebound {
namespace {

// Events that are alike differ by their rounding alone.
constexpr double kEqualImportance = 1e-9;

double rank_key(double criticality) {
  if (std::isnan(criticality)) return -HUGE_VAL;
  int exponent = 0;
  const double mantissa = std::frexp(criticality, &exponent);
  return std::ldexp(std::round(mantissa / kEqualImportance) * kEqualImportance, exponent);
}

// `columns` has those of the solution vectors, each over all samples.
std::vector<RankedEvent> events_of(const std::vector<std::string>& names,
                                   std::vector<std::vector<double>> columns) {
  const auto column = [&](std::size_t event, std::size_t which) -> std::vector<double>& {
    return columns[1 + event * kImportanceColumns.size() + which];
  };
  std::vector<RankedEvent> events(names.size());
  const std::size_t samples = columns[0].size();
  std::vector<double> largest(samples, -HUGE_VAL);
  for (std::size_t e = 0; e < events.size(); ++e) {
    for (std::size_t i = 0; i < samples; ++i)
      largest[i] = std::fmax(largest[i], column(e, kCriticalityColumn)[i]);
  }
  for_each_in_parallel(events.size(), [&](std::size_t e) {
    RankedEvent& event = events[e] = {names[e]};
    for (std::size_t i = 0; i < samples; ++i)
      event.share_first +=
          column(e, kCriticalityColumn)[i] >= largest[i] - kEqualImportance * std::abs(largest[i]) ? 1 : 0;
    event.share_first /= static_cast<double>(samples);
    for (std::size_t c = 0; c < event.columns.size(); ++c)
      event.columns[c] = statistics_of(std::move(column(e, c)));
  });
  return events;
}

}  // namespace

BatchSolver::Factory importance_factory(const Problem& problem, const SolverOptions& options) {
  return
      [&problem, options](Stage /*stage*/) { return std::make_unique<ImportanceSolver>(problem, options); };
}

ImportanceStudy run_importance(const Problem& problem, const SamplingPlan& plan,
                               const StudyOptions& options) {
  validate(options);
  Study account;
  BatchRunner runner(problem, plan, options, account, importance_factory(problem, options.solver));
  ImportanceStudy study{problem.measures[0].label, plan.samples};
  with_threads(options.threads, [&] {
    const std::vector<std::string>& names =
        dynamic_cast<const ImportanceSolver&>(runner.solver(Stage::kExact)).events();
    std::vector<std::vector<double>> columns =
        runner.solve_columns(1 + names.size() * kImportanceColumns.size(), "the importance of all samples");
    study.top = statistics_of(columns[0]);
    study.events = events_of(names, std::move(columns));
  });
  std::ranges::sort(study.events, {}, [](const RankedEvent& event) {
    return std::pair<double, std::string_view>(-rank_key(event.columns[kCriticalityColumn].median),
                                               event.name);
  });
  return study;
}

}  // namespace ratebound
