// The importance of a fault tree's basic events, and its spread over the uncertain rates.
#pragma once

#include "engine/lifetime/importance.h"
#include "engine/study/study.h"

namespace ratebound {

struct RankedEvent {
  std::string name;
  // By column, over the samples in which it has a value. Without any, they are NaN.
  std::array<Statistics, kImportanceColumns.size()> columns;
  double share_first = 0;  // Of the samples in which no event is more critical.
};

struct ImportanceStudy {
  std::string measure;
  std::size_t samples = 0;
  Statistics top;
  std::vector<RankedEvent> events;  // By median criticality, the largest first.
};

// Makes the solver for a BatchSolver. The problem must outlive it.
[[nodiscard]] BatchSolver::Factory importance_factory(const Problem& problem, const SolverOptions& options);

// For a problem with one measure. Throws as ImportanceSolver and SampleSource do.
[[nodiscard]] ImportanceStudy run_importance(const Problem& problem, const SamplingPlan& plan,
                                             const StudyOptions& options);

}  // namespace ratebound
