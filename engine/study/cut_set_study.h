// The minimal cut sets of a fault tree, and how the likeliest of them vary with the uncertain rates.
#pragma once

#include "engine/lifetime/cut_set_solver.h"
#include "engine/study/study.h"

namespace ratebound {

struct RankedCutSet {
  std::vector<std::string> events;
  Statistics probability,
      share;  // The share is of the measure. The sets overlap, so shares may add up to over 1.
};

struct CutSetStudy {
  std::string measure;
  std::size_t samples = 0;
  Statistics top;
  CutSetChoice choice;
  CutSetListing listing;           // Without its sets.
  std::vector<RankedCutSet> sets;  // By median probability, the largest first.

  [[nodiscard]] double count() const;
};

// Makes the solver for a BatchSolver, which chooses the sets at the median of each parameter. The problem and
// the plan must outlive it.
[[nodiscard]] BatchSolver::Factory cut_set_factory(const Problem& problem, const SamplingPlan& plan,
                                                   const SolverOptions& options, const CutSetChoice& choice);

// For a problem with one measure. Throws as CutSetSolver and SampleSource do.
[[nodiscard]] CutSetStudy run_cut_sets(const Problem& problem, const SamplingPlan& plan,
                                       const StudyOptions& options, const CutSetChoice& choice);

}  // namespace ratebound
