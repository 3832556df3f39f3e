// What mass can still earn after it has left a partial model, where a reward grows with an
// unbounded variable.
//
// Let S be the sum of the absolute values of those variables, and V = (M + S)^d. If a move raises S by at
// most J at a rate of at most c0 + c1 S, it adds at most (c0 + c1 M) ((1 + J/M)^d - 1) V to Q V. With κ for
// the sum of those factors, Q V <= κ V, so the mean of V grows by at most exp(κ t), and the chain does not
// explode (Meyn and Tweedie, "Stability of Markovian processes III", 1993). A reward that is at most a
// polynomial of degree d in S is at most a multiple of V.
#pragma once

#include <optional>
#include <span>

#include "engine/model/model.h"
#include "engine/model/query.h"

namespace ratebound {

[[nodiscard]] bool has_unbounded_variable(const Model& model);

// Bounds the mean absolute reward, or its rate, at any time up to `time` from a state whose S is at most
// `extent`. Nothing if the commands do not show such a drift, or if it is too large to be of use.
[[nodiscard]] std::optional<double> bound_on_growing_reward(const Model& model, const TimedReward& query,
                                                            std::span<const double> parameters, double time,
                                                            double extent);

}  // namespace ratebound
