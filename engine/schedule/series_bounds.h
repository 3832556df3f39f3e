// Why an interval of power_series.h lies within its error bound.
//
// Take the absolute value of each coefficient of q I + Q. The series of that *majorant* bounds the true one
// term by term, and so do its rounding errors. The majorant adds Σ g_m τ^m to the rate at which a state gains
// mass, where g_m is twice what the coefficients of τ^m add to an exit rate, times h. So its mass is at most
// exp(G), with G = Σ g_m / (m + 1).
//
// - Truncation. For any z >= 1, the terms after the K-th have a mass of at most exp(q h (z - 1) + Σ g_m
// z^(m+1) / (m + 1)) / z^(K+1). That is Chernoff's bound. - Rounding. The error is ρ times the majorant's
// solution, where ρ counts the roundings of all terms. That solution exceeds the true one by a mass of exp(G)
// - 1. It is also at most exp(G) (1 + η)^K times the true one in each entry, if no rate has grown by more
// than the factor 1 + η, since a path of the series has at most K jumps. The second form keeps the digits of
// tiny values. - The polynomials. An error ε in a shape moves a mass of 2 ε h times the amplitudes out of a
// state. As a relative error δ, it scales a path by 1 + δ for each jump and for each tick.
#pragma once

#include <vector>

#include "engine/transient/uniformisation.h"

namespace ratebound {

// Each number is the largest of any lane.
struct ShapeOnInterval {
  // By coefficient: its absolute value, times h and the largest sum of amplitudes out of a state.
  std::vector<double> flows;
  double negative_flow = 0;  // The same for a first coefficient below 0.
  double error_flow = 0,
         error_reward = 0;    // The same for ε, and with the largest reward in place of that sum.
  double relative_error = 0;  // δ
  double excess = 0;          // η
  bool has_reward = false;    // That is integrated, and is no flow into other states.
};

// Relative errors.
struct SeriesRounding {
  double of_a_term = 0, of_a_reward = 0;
};

struct SeriesBounds {
  SeriesBounds(std::span<const ShapeOnInterval> shapes, double ticks, const SeriesRounding& rounding,
               const TransientOptions& options);

  std::size_t last = 0;  // K
  ErrorBound error;
  bool meets_goal = true;  // Or a shorter interval would do no better.
  // A reward's integral has a further absolute error. For each shape, it is h times the largest amplitude,
  // times this much of the polynomial's negative part, plus ε unless that has counted as relative.
  double rounding_of_negative_parts = 0;
  std::vector<bool> is_relative;  // By shape.
};

// About K.
[[nodiscard]] double usual_terms(double ticks);

}  // namespace ratebound
