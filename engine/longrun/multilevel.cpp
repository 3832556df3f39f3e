#include "engine/longrun/multilevel.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/shifted_systems.h"
#include "engine/kernels/sweeps.h"
#include "engine/system/memory.h"

namespace ratebound {
namespace {

// All tuned. A coarse level takes two cycles if it has this many times fewer entries than the
// last one that did.
constexpr double kGainForTwoCycles = 3;
constexpr std::size_t kCyclesOfARound = 4;
constexpr std::size_t kRoundsToHalve = 4, kMostRounds = 100;

// y = A x, or the same for the transposed matrix.
void apply(const Level& level, Unknowns unknowns, const LaneVector& x, LaneVector& y) {
  const SparsePattern& pattern = level.pattern(unknowns);
  in_parallel_parts(level.size(), pattern.entries.size() / 8, [&](Part rows) {
    multiply_rows(pattern, *level.table, x, rows, y[rows.begin]);
    with_width(x.width(), [&](auto width) {
      for (std::size_t i = rows.begin; i < rows.end; ++i) {
        const double* exit = (*level.table)[level.chain->exit_rows[i]];
        for (std::size_t lane = 0; lane < width; ++lane) y[i][lane] = exit[lane] * x[i][lane] - y[i][lane];
      }
    });
  });
}

// A lane whose residual is 0 already has no energy, and stays as it is.
PerLane quotients(double sign, PerLane dots, const PerLane& energy) {
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    dots[lane] = energy[lane] != 0 ? sign * dots[lane] / energy[lane] : 0;
  return dots;
}

}  // namespace

Multilevel::Multilevel(const Subchain& part, const LaneVector& table, const Monitor& monitor)
    : monitor_(monitor), levels_(make_levels(part, table, monitor)) {
  auto doubled_at = static_cast<double>(part.rates.entries.size());
  for (const Level& level : levels_) {
    const auto entries = static_cast<double>(level.incoming.entries.size());
    const bool doubles = kGainForTwoCycles * entries <= doubled_at;
    if (doubles) doubled_at = entries;
    const LaneVector zero(level.size(), table.width());
    work_.push_back({std::vector<Direction>(work_.empty() ? kCyclesOfARound
                                            : doubles     ? 2
                                                          : 1,
                                            {zero, zero, zero}),
                     zero, zero});
  }
}

bool Multilevel::fits(const Subchain& part, std::size_t width) {
  // The coarse levels have about as many entries as the first, each with a rate and its reciprocal.
  const std::size_t rows = (3 * kCyclesOfARound + 15) * part.size() + 2 * part.rates.entries.size();
  return rows * width * sizeof(double) <= memory_limit() / 4;
}

const LaneVector& Multilevel::correction(Unknowns unknowns, LaneVector& residual) {
  monitor_.poll();
  monitor_.show({"iterating", static_cast<double>(cycles_ += kCyclesOfARound), 0, "cycles"});
  solve(unknowns, 0, residual);
  return work_[0].solution;
}

void Multilevel::improve(Unknowns unknowns, const LaneVector& b, LaneVector& x) {
  LaneVector& residual = work_[0].residual;
  apply(finest(), unknowns, x, residual);
  std::ranges::transform(b, residual, residual.begin(), std::minus<>());
  add_scaled(1, correction(unknowns, residual), x);
}

// Under the weights, the symmetric part of A is positive definite. So no direction has an energy of 0.
void Multilevel::solve(Unknowns unknowns, std::size_t depth, LaneVector& residual) {
  const Level& level = levels_[depth];
  auto& [directions, own_residual, solution] = work_[depth];
  if (depth + 1 == levels_.size()) return level.solve(unknowns, residual, solution);
  std::ranges::fill(solution, 0.);
  for (std::size_t k = 0; k < directions.size(); ++k) {
    auto& [step, product, test, energy] = directions[k];
    cycle(unknowns, depth, residual, step);
    apply(level, unknowns, step, product);
    PerLane overlap = k > 0 ? add_scaled_and_dot({}, product, product, directions[0].test) : PerLane{};
    for (std::size_t j = 0; j < k; ++j) {
      const PerLane factor = quotients(-1, overlap, directions[j].energy);
      add_scaled_and_dot(factor, directions[j].step, step, step);
      overlap = add_scaled_and_dot(factor, directions[j].product, product, directions[j + 1].test);
    }
    unknowns == Unknowns::kValues
        ? std::ranges::transform(step, level.weights, test.begin(), std::multiplies<>())
        : std::ranges::transform(step, level.weights, test.begin(), std::divides<>());
    energy = add_scaled_and_dot({}, test, test, product);
    const PerLane gain = add_scaled_and_dot({}, test, test, residual);
    add_scaled_and_dot(quotients(1, gain, energy), step, solution, solution);
    if (k + 1 < directions.size())
      add_scaled_and_dot(quotients(-1, gain, energy), product, residual, residual);
  }
}

// The last sweep goes the way that most of the news travels: mass follows the order in which the states were
// reached, and values go against it.
void Multilevel::cycle(Unknowns unknowns, std::size_t depth, const LaneVector& residual, LaneVector& step) {
  const Level& level = levels_[depth];
  Work& coarse = work_[depth + 1];
  level.restrict(unknowns, residual, coarse.residual);
  solve(unknowns, depth + 1, coarse.residual);
  level.prolong(unknowns, coarse.solution, step);
  level.sweep(unknowns, residual, step, unknowns == Unknowns::kMasses);
  level.sweep(unknowns, residual, step, unknowns == Unknowns::kValues);
}

bool RoundWatch::stalls(double error) {
  errors_.push_back(error);
  if (std::isnan(error) || errors_.size() > kMostRounds) return true;
  if (errors_.size() <= 2 * kRoundsToHalve) return false;
  const std::span<const double> latest = std::span(errors_).last(2 * kRoundsToHalve);
  return !(2 * std::ranges::min(latest.last(kRoundsToHalve)) <
           std::ranges::min(latest.first(kRoundsToHalve)));
}

}  // namespace ratebound
