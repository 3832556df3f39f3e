// Transient analysis forwards: from an initial distribution x(0), the distribution x(t) = x(0) exp(Q t).
//
// A pass is one sweep through time. On its way it takes any number of readings. A reading is the expected
// value r · x(t) of an observable r, which gives each state a number, or the integral of that from 0 to t.
// A pass solves up to eight chains at once, which have one graph and different rates. Each is a lane of the
// vectors (matrix/lanes.h).
//
// Time is cut into intervals. At the start of each, the states with a negligible probability are dropped,
// and their probability is added to the error (Mateescu, Wolf, Didier and Henzinger, "Fast adaptive
// uniformisation of the chemical master equation", 2010). The states that the rest can reach are the working
// set, and only their exit rates count for the uniformisation rate (van Moorsel and Sanders, "Adaptive
// uniformization", 1994). Then uniformisation, or a method that is cheaper, covers the interval.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "engine/matrix/lane_estimate.h"
#include "engine/system/summary.h"
#include "engine/transient/uniformisation.h"

namespace ratebound {

// A distribution over some states, with its error. "Mass" is probability; it sums to at most 1 in each lane.
struct MassVector {
  std::vector<StateId> states;
  LaneVector mass;  // By position in `states`.
  // Each entry has this relative error, and then absolute errors that add up to at most `lost`.
  PerLane lost{};
  double relative = 0;
  bool is_estimated = false;

  void add_error(const ErrorBound& error) {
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
  // The other states count as absorbing, and the pass does not follow the mass that is in them.
  const StateSet& live;
  std::vector<Observable> observables;
  std::vector<Reading> readings;
  std::vector<double> snapshots;  // Ascending times at which on_snapshot receives the distribution.
  std::function<void(std::size_t snapshot, const MassVector&)> on_snapshot;

  [[nodiscard]] double end() const {
    double latest = snapshots.empty() ? 0 : snapshots.back();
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
