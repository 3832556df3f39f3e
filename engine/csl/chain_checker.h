// Answers a list of measures on one chain, for any batch of samples, to the required accuracy.
#pragma once

#include <unordered_map>

#include "engine/csl/query_plan.h"
#include "engine/system/infinity.h"

namespace ratebound {

// A measure that is arithmetic on plain queries takes the fast path of query_plan.h, in lanes. Any other goes
// to formula_evaluator.h, one sample at a time. Where a result misses the accuracy, because it is small,
// cancels or lies near its threshold, the work is repeated with tighter goals.
class ChainChecker {
 public:
  // The chain must hold the reward structures that the measures read.
  ChainChecker(Chain chain, std::vector<Measure> measures, SolverOptions options,
               const Schedule& schedule = {});

  [[nodiscard]] const Chain& chain() const { return context_.chain; }
  [[nodiscard]] const ChainContext& context() const { return context_; }
  [[nodiscard]] bool uses_lanes() const;

  // Whether the chain's graph is this sample's: no rate is 0, negative or undefined.
  [[nodiscard]] bool fits(const Sample& sample) const;

  // As Solver::solve_at_once, for samples that fit.
  [[nodiscard]] BatchSolution solve(std::span<const Sample> batch) const;
  // The same, but a result that misses the accuracy is returned with the error that it has.
  [[nodiscard]] BatchSolution enclose(std::span<const Sample> batch) const;

 private:
  struct Outcome {
    Quantity result;
    double excess = kInfinity;  // The error over what is allowed, or 0 if the result is final.
  };
  using Outcomes = std::vector<Outcome>;  // By measure.
  struct Plan {
    QueryPlan queries;
    // In a two-sided plan, a probability's complement has the next number.
    std::unordered_map<const Node*, std::size_t> numbers;
  };

  [[nodiscard]] bool is_plain(const Expr& formula) const;
  static void add_queries(Plan& plan, const Expr& formula, bool with_complements);
  void add_queries(Plan& plan, bool with_complements) const;
  [[nodiscard]] static Quantity value_of(const Expr& formula, const Plan& plan, const LaneEstimates& queries,
                                         std::size_t lane, const Sample& sample, const Effort& effort);
  [[nodiscard]] Quantity by_own_plan(const Expr& formula, const Sample& sample, const Attempt& attempt) const;
  [[nodiscard]] const Plan& plan_for(const Effort& effort) const;
  // Improves the results that are still wanted.
  void attempt(std::span<const Sample> batch, const Effort& effort, std::vector<Outcomes>& outcomes,
               Summary& summary) const;

  // By sample, after as many attempts as can help.
  [[nodiscard]] std::vector<Outcomes> best_outcomes(std::span<const Sample> batch, Summary& summary) const;

  ChainContext context_;
  std::vector<Measure> measures_;
  SolverOptions options_;
  std::vector<bool> is_planned_;  // By measure.
  Plan plan_{QueryPlan(context_)};
  mutable std::once_flag two_sided_once_;
  mutable Plan two_sided_plan_{QueryPlan(context_)};
};

}  // namespace ratebound
