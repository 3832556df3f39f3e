// Answers a list of measures on one chain, for any batch of samples, to the required accuracy.
#pragma once

#include <memory>
#include <unordered_map>

#include "engine/checking/query_plan.h"

namespace ratebound {

// A measure that is arithmetic on plain queries takes the fast path of query_plan.h, in lanes. Any other goes
// to formula_evaluator.h, one sample at a time. Where a result misses the accuracy, because it is small,
// cancels or lies near its threshold, the work is repeated with tighter goals.
class ChainChecker {
 public:
  // The chain must hold the reward structures that the measures read.
  ChainChecker(Chain chain, std::vector<Measure> measures, SolverOptions options);

  [[nodiscard]] const Chain& chain() const { return context_.chain; }
  [[nodiscard]] const ChainContext& context() const { return context_; }
  [[nodiscard]] bool uses_lanes() const;

  // Whether the chain's graph is this sample's: no rate is 0, negative or undefined.
  [[nodiscard]] bool fits(const Sample& sample) const;

  // As Solver::solve, for samples that fit, but without naming the sample in errors.
  [[nodiscard]] std::vector<SolutionVector> solve(std::span<const Sample> batch) const;

 private:
  [[nodiscard]] bool is_plain(const Expr& formula) const;
  [[nodiscard]] Estimate combine(const Node& node, std::span<const LaneEstimate> queries,
                                 const Sample& sample, std::size_t lane) const;
  // Improves the results that are still wanted.
  void attempt(std::span<const Sample> batch, const Effort& effort,
               std::vector<SolutionVector>& results) const;
  [[nodiscard]] bool is_final(std::size_t measure, const Estimate& estimate) const;

  ChainContext context_;
  std::vector<Measure> measures_;
  SolverOptions options_;
  QueryPlan plan_{context_};
  std::vector<bool> is_planned_;  // By measure.
  std::unordered_map<const Node*, std::size_t> query_numbers_;
};

}  // namespace ratebound
