#include "engine/partial/potential_program.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "lp/linear_program.h"

namespace ratebound {
namespace {

// Its first columns are the weights, without their signs.
class PotentialProgram {
 public:
  PotentialProgram(std::span<const double> signs, std::span<const double> offsets_below, double slack)
      : signs_(signs), offsets_below_(offsets_below), slack_(slack), program_(signs.size(), {0, 0}) {
    program_.set_costs(std::vector(signs.size(), 1.));
    for (std::size_t v = 0; v < signs.size(); ++v) {
      if (signs[v] != 0) program_.set_column_bounds(v, {.lower = signs[v] > 0 ? 1. : 0.});
    }
  }

  void add(const StateCell& cell) {
    std::vector<int> coordinates = cell.large;
    if (offsets_below_.empty() || !contracts(cell, signs_)) coordinates.push_back(Affine::kConstant);
    std::vector<Terms> drifts(coordinates.size());
    for (const CellMove& move : cell.moves) {
      Terms jump = jump_of(cell, move);
      const bool has_no_limit = std::isinf(move.most.constant);
      std::optional<std::size_t> upwards;
      // The rate is its least, whatever the jump's sign, and the rest counts only if the jump is upwards.
      for (std::size_t k = 0; k < coordinates.size() && !jump.empty(); ++k) {
        const double least = move.least.coefficient(coordinates[k]),
                     doubt = move.most.coefficient(coordinates[k]) - least;
        for (const auto& [column, change] : jump) drifts[k][column] += least * change;
        if (has_no_limit || doubt <= 0) continue;
        if (!upwards) upwards = program_.add_columns(1, {.lower = 0}, 0);
        drifts[k][*upwards] = doubt;
      }
      if (upwards) jump[*upwards] = -1;
      if (upwards || has_no_limit) require_at_most(jump, has_no_limit && may_fall(jump) ? -slack_ : 0);
    }
    for (std::size_t k = 0; k < coordinates.size(); ++k)
      require_at_most(drifts[k], coordinates[k] == Affine::kConstant ||
                                         speeds_up_the_descent(cell, coordinates[k], signs_)
                                     ? -1
                                     : 0);
  }

  Potential solve(const std::vector<double>& least) {
    program_.solve();
    Potential potential{least};
    for (std::size_t v = 0; v < signs_.size(); ++v)
      potential.weights.push_back(signs_[v] * std::max(0., program_.value(v)));
    for (const auto& [place, column] : offsets_)
      potential.offsets[place] = std::max(0., program_.value(column));
    return potential;
  }

 private:
  using Terms = std::map<std::size_t, double>;

  static bool may_fall(const Terms& terms) {
    return std::ranges::any_of(terms, [](const auto& term) { return term.second < 0; });
  }

  [[nodiscard]] bool has_offset(int variable, double value) const {
    return !offsets_below_.empty() && value < offsets_below_[variable];
  }

  std::size_t offset_column(int variable, double value) {
    const auto [entry, is_new] = offsets_.try_emplace({variable, value});
    return is_new ? entry->second = program_.add_columns(1, {.lower = 0}, kCostOfAnOffset) : entry->second;
  }

  // At least the change of W.
  Terms jump_of(const StateCell& cell, const CellMove& move) {
    Terms jump;
    for (const auto& [variable, change, after] : move.updates) {
      const double rise = signs_[variable] > 0 ? change.high : signs_[variable] < 0 ? -change.low : 0;
      std::isfinite(rise) ? static_cast<void>(jump[variable] += rise) : require_at_most({{variable, 1}}, 0);
      if (has_offset(variable, cell.box[variable].high))
        jump[offset_column(variable, cell.box[variable].high)] -= 1;
      // Of several values, the sum of the offsets stands for the largest.
      for (double value = after.low; value <= after.high && has_offset(variable, value); ++value)
        jump[offset_column(variable, value)] += 1;
    }
    std::erase_if(jump, [](const auto& term) { return term.second == 0; });
    return jump;
  }

  // With the largest coefficient scaled to 1.
  void require_at_most(const Terms& terms, double most) {
    double largest = 0;
    for (const auto& term : terms) largest = std::max(largest, std::abs(term.second));
    std::vector<LinearProgram::Term> row;
    for (const auto& [column, coefficient] : terms) {
      if (coefficient != 0) row.push_back({column, coefficient / largest});
    }
    program_.add_row(row, {.upper = most});
  }

  static constexpr double kCostOfAnOffset = 0.01;

  std::span<const double> signs_, offsets_below_;
  double slack_;
  LinearProgram program_;
  std::map<std::pair<int, double>, std::size_t> offsets_;
};

}  // namespace

bool speeds_up_the_descent(const StateCell& cell, int variable, std::span<const double> signs) {
  return std::ranges::any_of(cell.moves, [&](const CellMove& move) {
    return move.least.coefficient(variable) > 0 &&
           std::ranges::any_of(move.updates, [&](const CellMove::Update& update) {
             return signs[update.variable] * update.change.low < 0 &&
                    signs[update.variable] * update.change.high < 0;
           });
  });
}

bool contracts(const StateCell& cell, std::span<const double> signs) {
  return std::ranges::all_of(cell.large,
                             [&](int variable) { return speeds_up_the_descent(cell, variable, signs); });
}

// A move whose rate has no limit should lower W by some slack, since rounding would otherwise decide.
std::optional<Potential> propose_potential(std::span<const StateCell* const> cells,
                                           const std::vector<double>& least, std::span<const double> signs,
                                           std::span<const double> offsets_below) {
  const bool needs_slack = std::ranges::any_of(cells, [](const StateCell* cell) {
    return std::ranges::any_of(cell->moves,
                               [](const CellMove& move) { return std::isinf(move.most.constant); });
  });
  for (const double slack : needs_slack ? std::vector{1e-3, 0.} : std::vector{0.}) {
    try {
      PotentialProgram program(signs, offsets_below, slack);
      for (const StateCell* cell : cells) program.add(*cell);
      return program.solve(least);
    } catch (const std::runtime_error&) {  // There is none.
    }
  }
  return std::nullopt;
}

}  // namespace ratebound
