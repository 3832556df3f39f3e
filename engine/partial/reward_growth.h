// What mass can still earn after it has left a partial model, where a reward grows with an
// unbounded variable.
//
// The proof is a drift condition. Give those variables weights, let W be the weighted sum of their absolute
// values, and V = (M + W)^d. If Q V <= κ V in every state, the mean of V grows by at most exp(κ t) (Meyn and
// Tweedie, "Stability of Markovian processes III", 1993). A reward that is at most a polynomial of degree d
// is at most a multiple of V.
//
// A move that changes W by at most J adds at most rate * e / (M + W) to Q V / V, with e = M ((1 + J/M)^d -
// 1), since V is convex. So κ follows if the rates of the moves that raise W are at most linear. Moves that
// lower W count as far as their rates are known to be at least linear, as deaths are. An instant of a timed
// action multiplies V by at most 1 + e / M.
#pragma once

#include <optional>
#include <span>

#include "engine/model/model.h"
#include "engine/model/query.h"

namespace ratebound {

struct GrowthBound {
  double factor = 0;    // The reward is at most factor * V.
  double offset = 1;    // M
  double heaviest = 0;  // The largest weight.
  double degree = 0;    // d
  double drift = 0;     // κ

  // Bounds the mean absolute reward, or its rate, at any time up to `time`, from a state in which the
  // absolute values of the unbounded variables add up to at most `extent`. It may be infinite.
  [[nodiscard]] double at(double time, double extent) const;
};

// It holds at all times, and is made to be small at `time`. Nothing if the commands show no such drift.
[[nodiscard]] std::optional<GrowthBound> bound_on_growing_reward(const Model& model, const TimedReward& query,
                                                                 std::span<const double> parameters,
                                                                 double time);

}  // namespace ratebound
