// Transient analysis forwards: one pass from a distribution serves any number of horizons and observables.
//
// Time is cut into stretches. Each starts by dropping the states of negligible mass, which is added to the
// error, and works only on what the rest can still reach, at that part's own rate. The first stepping method
// that finds the stretch worth its while then covers it; error_budget.h has the proof.
//
// Choosing the rate anew as the mass moves is adaptive uniformisation (van Moorsel and Sanders, 1994), here
// in slices of time. Dropping light states is from Mateescu, Wolf, Didier and Henzinger, "Fast adaptive
// uniformisation of the chemical master equation", 2010.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "engine/matrix/lane_estimate.h"
#include "engine/system/summary.h"
#include "engine/transient/uniformisation.h"

namespace ratebound {

// Sums to at most 1 in each lane.
struct MassVector {
  std::vector<StateId> states;
  LaneVector mass;      // By position in `states`.
  PerLane lost{};       // Bounds the sum of the absolute errors, beyond...
  double relative = 0;  // ...this relative error of each entry.
  bool is_estimated = false;

  void book(const ErrorBound& error) {
    relative += error.relative;
    for (double& each : lost) each += error.absolute;
    is_estimated |= error.is_estimated;
  }
  // Of a sum over the states, to which a unit of mass contributes at most `effect`; or of its integral
  // over `duration`.
  [[nodiscard]] ErrorBound error_of_sum(std::size_t lane, double effect, double duration) const {
    // A product of a tiny mass and a tiny value may underflow too.
    const double underflow =
        lost[lane] > 0 && effect > 0 ? kUnderflow * static_cast<double>(states.size()) * (1 + duration) : 0;
    return {relative, lost[lane] * effect + underflow, is_estimated};
  }
};

// A non-negative number for each state: the sum of table[value] over the entries whose column
// is that StateId.
struct Observable {
  std::span<const Entry> entries;
  const LaneVector* table = nullptr;
  bool is_outflow = false;  // The entries are rates out of the live states, so the integral is a probability.
};

struct Reading {
  std::size_t observable = 0;
  double time = 0;
  bool cumulative = false;  // The integral of the observable's mean over [0, time], not its mean at `time`.
  bool has_goal = true;     // Otherwise it takes the accuracy that the other readings lead to.
};

struct ForwardPass {
  const StateSet& live;  // Mass that leaves these states is gone, as is the start's mass outside them.
  std::vector<Observable> observables;
  std::vector<Reading> readings;
  std::vector<double> stops;  // Ascending times at which on_stop receives the distribution.
  std::function<void(std::size_t stop, const MassVector&)> on_stop;

  [[nodiscard]] double end() const {
    double latest = stops.empty() ? 0 : stops.back();
    for (const Reading& reading : readings) latest = std::max(latest, reading.time);
    return latest;
  }
};

// One estimate for each reading. Its proved error is about goal.relative times the value, plus the lost mass
// times the most that a unit of mass can contribute. There is none if the pass needs too many steps.
[[nodiscard]] Solved<LaneEstimates> solve_forward(const RateLayout& layout, const LaneVector& table,
                                                  const MassVector& start, const ForwardPass& pass,
                                                  const TransientOptions& options);

// The most that a unit of mass can contribute to a reading, in each lane.
[[nodiscard]] PerLane largest_values(const Observable& observable);
[[nodiscard]] inline double mass_effect(const Observable& observable, const Reading& reading,
                                        double largest_value) {
  if (!reading.cumulative) return largest_value;
  return observable.is_outflow ? std::min(1., largest_value * reading.time) : largest_value * reading.time;
}

}  // namespace ratebound
