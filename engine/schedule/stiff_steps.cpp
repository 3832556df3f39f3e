#include "engine/schedule/stiff_steps.h"

#include <algorithm>
#include <cmath>

#include "engine/system/memory.h"

namespace ratebound {
namespace {

// In steps of uniformisation: what a tick costs the series, what a run of implicit steps usually does, and
// how much that may lose. The series repays a loss with this share of its own cost. All tuned.
constexpr double kTickProducts = 4, kRunProducts = 60'000, kMostDebt = 30'000, kRepaidShare = 0.2;
// Implicit steps have absolute errors only. Where those cannot meet the goal, a series of up to this many
// products of one entry is better.
constexpr double kTolerableSeries = 1e10;
// Their defect aims at this share of the mass that may be dropped, since a reward often magnifies it.
constexpr double kDroppableShare = 0.02;
constexpr double kMostLengthening = 4, kLeastLengthening = 0.1, kSafety = 0.85;
constexpr double kUnsolvedFactor = 2.5, kHiddenExcess = 1e-4;

}  // namespace

void StiffSteps::follow_series(double length, double rate) {
  rate_ = rate;
  debt_ = std::max(0., debt_ - kRepaidShare * kTickProducts * rate * length);
  pace_ = debt_ == 0 ? length / 2 : 0;
}

std::optional<ShapePolynomials> StiffSteps::shapes_over(const Stretch& stretch, const PerLane& length) const {
  ShapePolynomials shapes;
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    for (const Expr& shape : stretch.pieces[lane]->shapes) {
      shapes[lane].push_back(length[lane] == 0 ? Polynomial{{0}}
                                               : polynomial_for(*shape, stretch.from[lane], length[lane],
                                                                {roundings(8), kUnderflow}));
      if (!shapes[lane].back().is_close) return std::nullopt;
    }
  }
  return shapes;
}

std::optional<PerLane> StiffSteps::advance(const Stretch& stretch, double ahead, IntervalBudget& budget,
                                           Passage& passage) {
  const ScheduledChain& chain = setting_.batch.chain;
  const double series = kTickProducts * rate_ * ahead;
  const bool has_begun = pace_ * rate_ * kTickProducts > kMostDebt;
  if (pace_ == 0 || setting_.is_textbook || (series < kRunProducts && !has_begun) ||
      kStages * Resolvent::memory_for(setting_.live.size(), setting_.width()) >
          static_cast<double>(memory_limit()) / 2)
    return std::nullopt;
  const bool has_choice = series * static_cast<double>(chain.flow.edges.size() + 100) < kTolerableSeries &&
                          rate_ * ahead < static_cast<double>(setting_.options.max_steps) / 4;
  if (!collocation_) collocation_.emplace(setting_);
  while (debt_ < kMostDebt) {
    const PerLane end = stretch.first_part(pace_);
    PerLane length;
    std::ranges::transform(end, stretch.from, length.begin(), std::minus<>());
    const double longest = std::ranges::max(length);
    std::optional<ShapePolynomials> shapes = shapes_over(stretch, length);
    if (!shapes) {
      pace_ = longest / 2;
      if (pace_ * rate_ < 1) break;
      continue;
    }
    const TransientOptions options = budget.next(longest);
    const double goal = options.goal.absolute + kDroppableShare * options.droppable;
    if (has_choice && noise_ * longest > 10 * (goal + options.droppable)) break;
    const auto [defect, noise, unsolved, products] = collocation_->try_step(
        passage.mass, std::move(*shapes), length, std::max(goal, noise_ * longest / 8));
    const double excess = defect / std::max(goal, noise);
    // What the search has left hides how small the step's own error is.
    const double own = defect <= kUnsolvedFactor * unsolved && excess <= 1 ? kHiddenExcess : excess;
    const double proposal =
        longest * (std::isfinite(own) ? std::clamp(kSafety * std::pow(own, -1. / (kStages + 1)),
                                                   kLeastLengthening, kMostLengthening)
                                      : kLeastLengthening);
    const bool is_good = excess <= 1 && std::isfinite(noise);
    debt_ = std::max(debt_ + products - (is_good ? kTickProducts * rate_ * longest : 0), -kRunProducts);
    pace_ = is_good && proposal > longest ? std::max(pace_, proposal) : proposal;
    setting_.spend(products);
    setting_.summary.add({Algorithm::kCollocation, is_good ? Stop::kDone : Stop::kStalled,
                          static_cast<std::uint64_t>(products), setting_.live.size()});
    if (!is_good) continue;
    noise_ = noise / longest;
    collocation_->accept(passage);
    budget.spend();
    return end;
  }
  debt_ = std::max(debt_, kMostDebt);
  pace_ = 0;
  return std::nullopt;
}

}  // namespace ratebound
