// The chances that a split fault tree is failed and up, at given times.
#pragma once

#include <functional>
#include <memory>

#include "engine/checking/backend.h"
#include "engine/explore/value_table.h"
#include "engine/faulttree/decomposition.h"
#include "engine/lifetime/tested_event.h"
#include "engine/model/query.h"

namespace ratebound {

// Makes the backend of a tree that is one chain. Null means that it is over the caller's limit.
using ChainFactory = std::function<std::unique_ptr<Solver>(Problem, SolverOptions)>;

[[nodiscard]] ChainFactory whole_chains(OnlyIfWithin limit = {});

// Without measures yet. Its variables are the tree's outputs.
[[nodiscard]] Problem problem_of_outputs(FaultTree tree, const std::vector<Parameter>& parameters);

// That of being in these states at a time, or for infinity in the long run.
[[nodiscard]] Query chance_at(const Expr& states, double time);

struct Moments {
  std::vector<double> times;  // Infinite ones only without periodic tests.
  // Whether they are those of the long run, where only the time since a test counts.
  bool is_settled = false;
  bool with_flows = false;  // Also of the parts, which must then have one output each.
};

class LifetimeSolver {
 public:
  // The split must outlive this.
  LifetimeSolver(const Decomposition& split, const std::vector<Parameter>& parameters, Moments moments,
                 const SolverOptions& options, const ChainFactory& factory);

  // False if a part is over the limit. Then nothing else may be called.
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  [[nodiscard]] bool fits(const Sample& sample) const;

  // By time, then by sample. The errors are about those of options.accuracy.
  [[nodiscard]] std::vector<std::vector<LifetimePoint>> solve(std::span<const Sample> batch,
                                                              Summary& summary) const;

  // Shows the variables of the diagram in each sample, for one time after the other.
  using OnVariables = std::function<void(std::span<const VariablePoints>)>;
  void solve_variables(std::span<const Sample> batch, Summary& summary,
                       const OnVariables& on_variables) const;

  [[nodiscard]] std::size_t states() const;

 private:
  struct EventValues {
    ValueId rate = kZeroValue, repair = kZeroValue, at_start = kZeroValue, share = kOneValue;
    std::vector<ValueId> arguments;  // Of a formula, its value at each time. Of tests, their numbers.
    std::array<int, 4> kind{};

    auto operator<=>(const EventValues&) const = default;
  };
  class EventsOfSample;

  EventValues intern_event(const Element& event);
  [[nodiscard]] std::vector<BatchSolution> solve_parts(std::span<const Sample> batch, Summary& summary) const;

  const Decomposition& split_;
  Moments moments_;
  std::vector<double> steady_times_;  // For all that has no tests.
  Notify receiver_;
  double part_epsilon_ = 0;
  ValueTable values_;
  std::vector<EventValues> events_;  // By source, like the next.
  std::vector<std::size_t> first_alike_;
  std::vector<std::unique_ptr<Solver>> parts_;  // Each has a measure for every time and outcome.
  bool is_complete_ = true;
};

}  // namespace ratebound
