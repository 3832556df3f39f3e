#include "engine/matrix/elimination_plan.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <bit>
#include <numeric>

namespace ratebound {
namespace {

// Only its pattern counts, so a value takes one byte.
using PatternMatrix = Eigen::SparseMatrix<std::uint8_t>;

PatternMatrix pattern_matrix(const SparsePattern& rates) {
  const auto size = static_cast<int>(rates.rows());
  std::vector<Eigen::Triplet<PatternMatrix::Scalar>> entries;
  entries.reserve(rates.rows() + rates.entries.size());
  for (int row = 0; row < size; ++row) {
    entries.emplace_back(row, row, 1);  // Eigen takes a row without its diagonal for a dense one.
    for (const Entry& entry : rates.row(row)) entries.emplace_back(row, entry.column(), 1);
  }
  PatternMatrix matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

std::vector<std::uint32_t> minimum_degree_order(const SparsePattern& rates) {
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  Eigen::AMDOrdering<int>()(pattern_matrix(rates), permutation);
  return {permutation.indices().begin(), permutation.indices().end()};
}

// The count of elimination.h. Steps fall into segments that no row leaves towards a later step. A result
// depends on its own segment and on a mean of earlier ones, so only the worst chain of segments counts.
double rounding_of(const EliminationPlan& plan, const Subchain& part) {
  const auto later_entries = [&](std::size_t step) { return plan.first[step + 1] - plan.middle[step]; };
  // A pivot is summed in halves, and then gets the leak.
  const auto pivot_roundings = [&](std::size_t step) { return 1. + std::bit_width(later_entries(step)); };
  std::vector<double> chains(plan.size());  // By step, once its segment is complete.
  double own = 0, inherited = 0, worst = 0;
  for (std::size_t step = 0, begin = 0, end = 0; step < plan.size(); ++step) {
    const std::size_t row = plan.order[step];
    auto count = static_cast<double>(part.rates.row(row).size() + part.leaks.row(row).size());
    for (std::size_t i = plan.first[step]; i < plan.middle[step]; ++i) {
      count += pivot_roundings(plan.columns[i]) + 3;
      inherited = std::max(inherited, chains[plan.columns[i]]);
    }
    count += pivot_roundings(step) + 2 + plan.first[step + 1] - plan.first[step];
    own += 2 * (count + 1);
    if (later_entries(step) > 0) end = std::max<std::size_t>(end, plan.columns[plan.first[step + 1] - 1]);
    if (end > step) continue;
    for (; begin <= step; ++begin) chains[begin] = own + inherited;
    worst = std::max(worst, chains[step]);
    own = inherited = 0;
  }
  return roundings(worst);
}

}  // namespace

std::optional<EliminationPlan> plan_elimination(const Subchain& part, Ordering ordering,
                                                const EliminationBudget& budget) {
  const SparsePattern& rates = part.rates;
  const auto size = static_cast<std::uint32_t>(rates.rows());
  EliminationPlan plan{.order = std::vector<std::uint32_t>(size),
                       .step_of = std::vector<std::uint32_t>(size)};
  std::iota(plan.order.begin(), plan.order.end(), 0U);
  if (ordering == Ordering::kMinimumDegree) plan.order = minimum_degree_order(rates);
  for (std::uint32_t step = 0; step < size; ++step) plan.step_of[plan.order[step]] = step;

  std::vector<std::uint32_t> seen_in(size, size), row;
  for (std::uint32_t step = 0; step < size; ++step) {
    row.clear();
    seen_in[step] = step;
    const auto add = [&](std::uint32_t column) {
      if (seen_in[column] != step) row.push_back(column);
      seen_in[column] = step;
    };
    for (const Entry& entry : rates.row(plan.order[step])) add(plan.step_of[entry.column()]);
    // An edge into an eliminated state turns into edges to all of that state's successors.
    for (std::size_t next = 0; next < row.size();) {
      const std::uint32_t earlier = row[next++];
      if (earlier > step) continue;
      for (std::uint32_t i = plan.middle[earlier]; i < plan.first[earlier + 1]; ++i) add(plan.columns[i]);
      plan.operations += 1 + plan.first[earlier + 1] - plan.middle[earlier];
    }
    if (plan.operations > budget.operations || static_cast<double>(plan.columns.size()) > budget.entries) {
      return std::nullopt;
    }
    std::ranges::sort(row);
    plan.middle.push_back(plan.first.back() + (std::ranges::lower_bound(row, step) - row.begin()));
    plan.columns.insert(plan.columns.end(), row.begin(), row.end());
    plan.first.push_back(static_cast<std::uint32_t>(plan.columns.size()));
  }
  plan.relative_error = rounding_of(plan, part);
  return plan;
}

}  // namespace ratebound
