// Intervals for a measure from a partial model.
//
// Unexplored states are absorbing there. A path that meets one may yet go either way, so counting it as lost
// gives a lower bound, and as won an upper one. A reward is what the explored part earns, plus the
// probability of having left that part times the least or the most that any state of the model can earn.
// Where a reward has no such bound, reward_growth.h gives one for its mean. Where a model drifts away from a
// goal, drift.h bounds the share of the escaped paths that can still win.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "engine/checking/solver.h"
#include "engine/csl/quantity.h"
#include "engine/explore/chain.h"
#include "engine/model/query.h"
#include "engine/partial/drift.h"
#include "engine/partial/reward_growth.h"

namespace ratebound {

// False for long-run measures, rewards without a time bound, nesting and filters; and for a reward whose rate
// has no bound although all variables have.
[[nodiscard]] bool can_enclose(const Problem& problem, const Expr& formula);

class Enclosures {
 public:
  // All measures of the problem, which must outlive this, must be such that can_enclose.
  explicit Enclosures(const Problem& problem);

  // What to solve on the partial model.
  [[nodiscard]] const std::vector<Measure>& bounding_measures() const { return bounding_; }

  // For one sample, how the rewards grow that have no largest value: by structure, and whether it is summed.
  using Growths = std::map<std::pair<int, bool>, std::optional<GrowthBound>>;
  [[nodiscard]] Growths growths(std::span<const double> parameters) const;
  // A measure whose reward has no bound, if there is one. Only a part that is the whole chain
  // then has effects.
  [[nodiscard]] const Measure* without_bound(const Growths& growths) const;

  // For one sample, the untils whose goals it drifts away from.
  using Drifts = std::map<const Node*, OutwardDrift>;
  [[nodiscard]] Drifts drifts(std::span<const double> parameters) const;

  // For one sample, what a unit of mass that leaves a part can add to each reward query, and to those untils.
  using Effects = std::map<const Node*, Quantity>;
  [[nodiscard]] Effects effects(const Chain& part, std::span<const double> parameters, const Growths& growths,
                                const Drifts& drifts) const;

  // From one sample's solution of the bounding measures: an interval for each of the problem's measures.
  [[nodiscard]] std::vector<Quantity> intervals(const SolutionVector& solution, const Effects& effects,
                                                std::span<const double> parameters) const;

  // Whether the solver's errors, and not the unexplored states, make up the width of all intervals.
  [[nodiscard]] bool are_tight(const SolutionVector& solution, const Effects& effects) const;

  // The least probability that the part leaves open for any query.
  [[nodiscard]] double least_escape(const SolutionVector& solution) const;
  // The most probability that the part leaves open for a query without a time bound.
  [[nodiscard]] double open_without_time_bound(const SolutionVector& solution) const;

 private:
  // Of a query's two bounding measures. Inside arithmetic, those of a probability's complement follow.
  struct Position {
    std::size_t first = 0;
    bool has_complement = false;
    const Measure* measure = nullptr;
  };

  void add(const Query& query, const Measure& measure);
  [[nodiscard]] Quantity interval(const Node& query, const SolutionVector& solution,
                                  const Effects& effects) const;

  const Problem& problem_;
  std::vector<Measure> bounding_;
  std::map<const Node*, Position> positions_;
};

}  // namespace ratebound
