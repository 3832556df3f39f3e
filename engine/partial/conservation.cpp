#include "engine/partial/conservation.h"

#include <algorithm>
#include <cmath>

#include "lp/linear_program.h"

namespace ratebound {
namespace {

// With more, one law serves for all species. With more than the second, none is sought.
constexpr std::size_t kMaxSpeciesWithOwnLaw = 200, kMaxSpeciesWithAnyLaw = 2000;
constexpr int kMaxDenominator = 1000;

// The program's weights as whole numbers, with which the law can be checked exactly. Empty if that fails.
std::vector<double> whole_weights(const LinearProgram& program, std::size_t count,
                                  std::span<const NetChange> reactions) {
  for (int denominator = 1; denominator <= kMaxDenominator; ++denominator) {
    std::vector<double> weights(count);
    bool is_whole = true;
    for (std::size_t v = 0; v < count && is_whole; ++v) {
      const double weight = denominator * program.value(v);
      weights[v] = std::round(weight);
      is_whole = std::abs(weight - weights[v]) < 1e-6 && weights[v] >= 0 && weights[v] < 1e6;
    }
    const auto raises = [&](const NetChange& reaction) {
      double gain = 0;
      for (const auto& [variable, change] : reaction) gain += weights[variable] * change;
      return gain > 0;
    };
    if (is_whole && std::ranges::none_of(reactions, raises)) return weights;
  }
  return {};
}

Expr conserved_sum(std::span<const double> weights, std::span<const Variable> variables) {
  std::vector<Expr> terms{literal(0)};
  for (std::size_t v = 0; v < weights.size(); ++v) {
    if (weights[v] > 0) terms.push_back(make(Op::kMultiply, {literal(weights[v]), variables[v].initial}));
  }
  return make(Op::kAdd, std::move(terms));
}

}  // namespace

void bound_by_conservation(std::span<const NetChange> reactions, const std::set<int>& erratic,
                           std::vector<Variable>& variables) {
  const std::size_t count = variables.size();
  if (count == 0 || count > kMaxSpeciesWithAnyLaw) return;
  // First the law with the most species: maximise the sum of the z_i, where z_i <= min(y_i, 1).
  LinearProgram program(count, {.lower = 0});
  program.add_columns(count, {0, 1}, -1);
  for (std::size_t v = 0; v < count; ++v) {
    program.add_row(std::vector<LinearProgram::Term>{{v, 1}, {count + v, -1}}, {.lower = 0});
    if (erratic.contains(static_cast<int>(v))) program.set_column_bounds(v, {0, 0});
  }
  for (const NetChange& reaction : reactions) {
    std::vector<LinearProgram::Term> terms;
    for (const auto& [variable, change] : reaction)
      terms.push_back({static_cast<std::size_t>(variable), change});
    program.add_row(terms, {.upper = 0});
  }
  program.solve(LinearProgram::Simplex::kPrimal);
  const std::vector<double> widest = whole_weights(program, count, reactions);
  const Expr widest_sum = conserved_sum(widest, variables);

  std::vector<double> costs(2 * count);
  for (std::size_t v = 0; v < count; ++v) {
    const Expr& initial = variables[v].initial;
    costs[v] = 1e-3 + (is_literal(initial) ? std::sqrt(std::abs(initial->number)) : 1);
  }
  program.set_costs(costs);
  for (std::size_t v = 0; v < widest.size(); ++v) {
    if (widest[v] == 0) continue;
    std::vector<double> own;
    if (count <= kMaxSpeciesWithOwnLaw) {
      program.set_column_bounds(v, {.lower = 1});
      program.solve();
      own = whole_weights(program, count, reactions);
      program.set_column_bounds(v, {.lower = 0});
    }
    const Expr share = make(Op::kDivide, {own.empty() ? widest_sum : conserved_sum(own, variables),
                                          literal(own.empty() ? widest[v] : own[v])});
    variables[v].high = make(Op::kFloor, {share}, variables[v].where);
  }
}

}  // namespace ratebound
