#include "engine/longrun/absorption.h"

#include <algorithm>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/bicgstab.h"
#include "engine/longrun/elimination.h"
#include "engine/longrun/gauss_seidel.h"
#include "engine/longrun/multilevel.h"
#include "engine/longrun/refinement.h"
#include "engine/matrix/graph.h"

namespace ratebound {
namespace {

// A residual of this size, times the unit roundoff and a slow rate, does not yet underflow.
constexpr double kLeastWeight = 1e-280;
constexpr std::size_t kSmallComponent = 8;  // Runs of these are eliminated together, in their given order.

// Replaces b by x. The methods come in the order of absorption.h.
Solved<ErrorBound> solve_block(const Block& block, const LaneVector& table, LaneVector& b, double floor,
                               const LinearOptions& options) {
  Solved<ErrorBound> solved;
  const auto succeeds = [&](Solved<double> attempt) {
    const std::optional<double> error = solved.part(std::move(attempt));
    if (error) solved.value = {*error, *error * floor};
    return error.has_value();
  };
  const Subchain& part = block.part();
  const EliminationPlan* plan = block.cheap_plan();
  const bool has_levels = Multilevel::fits(part, table.width());
  if (plan == nullptr &&
      succeeds(solve_by_gauss_seidel(part, table, b, floor, options.with(options.goal, has_levels))))
    return solved;
  // The worst case of a large elimination is far above what it really loses, and a certificate may show less.
  if ((plan == nullptr || plan->relative_error > options.goal.relative) && has_levels &&
      succeeds(solve_by_multilevel(part, table, b, floor, options))) {
    return solved;
  }
  if (plan == nullptr && !options.is_brief) plan = block.costly_plan();
  if (plan != nullptr) {
    options.monitor.show({"eliminating states"});
    solve_by_elimination(part, *plan, table, {&b, 1});
    solved.value = {plan->relative_error, 0};
    solved.summary.add({Algorithm::kElimination, Stop::kDone, part.size(), part.size()});
  } else if (!options.is_brief) {
    succeeds(solve_by_bicgstab(part, table, b, floor, options));
  }
  return solved;
}

}  // namespace

AbsorptionSolver::AbsorptionSolver(const RateLayout& layout, const StateSet& inside)
    : states_(inside.size()) {
  const Components components = strong_components(layout.graph(), inside);
  std::vector<StateId> position(states_, kNoState), small;
  const auto close_run = [&] {
    if (!small.empty())
      blocks_.emplace_back(make_subchain(layout, std::move(small), position), Ordering::kAsGiven);
    small.clear();
  };
  for (std::size_t c = 0; c < components.size(); ++c) {
    const std::span<const StateId> states = components[c];
    if (states.size() <= kSmallComponent) {
      small.insert(small.end(), states.begin(), states.end());
      continue;
    }
    close_run();
    blocks_.emplace_back(make_subchain(layout, {states.begin(), states.end()}, position),
                         Ordering::kMinimumDegree);
  }
  close_run();
}

Solved<BoundedVector> AbsorptionSolver::solve(const LaneVector& table, const LaneVector& b,
                                              const LinearOptions& options) const {
  const Tolerance& goal = options.goal;
  // A block passes on the relative and the absolute errors of its successors undiminished at
  // worst, so they add.
  const auto iterated =
      std::ranges::count_if(blocks_, [](const Block& block) { return block.cheap_plan() == nullptr; });
  const double share = goal.relative / static_cast<double>(std::max<std::ptrdiff_t>(iterated, 1));
  const double floor = std::max(goal.absolute / goal.relative, kLeastWeight);
  // Below this, a value or its product with a rate has underflowed. No later value inherits more than that.
  double tiny = kUnderflow;
  for (const double rate : table) tiny = rate > 0 ? std::max(tiny, kUnderflow / rate) : tiny;
  Solved<BoundedVector> solved;
  BoundedVector result{LaneVector(states_, table.width())};
  for (const Block& block : blocks_) {
    const Subchain& part = block.part();
    LaneVector x(part.size(), table.width());
    multiply(part.leaks, table, result.values, x);
    for (std::size_t i = 0; i < part.size(); ++i) {
      for (std::size_t lane = 0; lane < x.width(); ++lane) x[i][lane] += b[part.states[i]][lane];
    }
    if (std::ranges::all_of(x, [](double value) { return value == 0; })) continue;
    const std::optional<ErrorBound> own =
        solved.part(solve_block(block, table, x, floor, options.with({share}, options.is_brief)));
    if (!own) return solved;
    result.error += *own;
    result.error.relative += sum_error(part.leaks.longest_row()) + roundings(1);
    if (std::ranges::any_of(x, [&](double value) { return value > 0 && value <= tiny; }))
      result.error.absolute += tiny;
    for (std::size_t i = 0; i < part.size(); ++i) result.values.set_row(part.states[i], x[i]);
  }
  solved.value = std::move(result);
  return solved;
}

}  // namespace ratebound
