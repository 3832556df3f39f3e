// A pass on a part of the chain, against closed forms.
#include "engine/transient/likely_part.h"

#include <doctest/doctest.h>

#include "tests/engine/small_chains.h"

namespace ratebound {
namespace {

constexpr StateId kMachines = 600;

// The state is the number that are down. Each fails and is repaired by itself, and an overhaul repairs all.
SmallChain machines(double failure, double repair, std::size_t lanes, double overhaul = 0) {
  std::vector<SmallChain::Transition> transitions;
  for (StateId down = 0; down < kMachines; ++down) {
    transitions.insert(transitions.end(), {{down, down + 1, failure * (kMachines - down)},
                                           {down + 1, down, repair * (down + 1)}});
    if (overhaul > 0) transitions.emplace_back(down + 1, 0, overhaul);
  }
  return {kMachines + 1, transitions, lanes};
}

// Reads the number that are down, its integral and the total mass, and keeps the distribution at half time.
struct Census {
  Census(const SmallChain& chain, double time)
      : counts(kMachines + 1, chain.table.width()),
        start{{0}, LaneVector(1, chain.table.width(), 1)},
        pass{chain.all,
             {},
             {{0, time, false}, {0, time, true}, {1, time, false}},
             {time / 2},
             [this](std::size_t /*stop*/, const MassVector& reached) { stops.push_back(reached); }} {
    for (StateId state = 0; state <= kMachines; ++state) {
      std::fill_n(counts[state], counts.width(), state);
      down.emplace_back(state, state);
      everywhere.emplace_back(state, 1);
    }
    pass.observables = {{down, &counts}, {everywhere, &counts}};
  }

  LaneVector counts;
  std::vector<Entry> down, everywhere;
  std::vector<MassVector> stops;
  MassVector start;
  ForwardPass pass;
};

Solved<LaneEstimates> checked_census(double failure, std::size_t lanes, double loss) {
  const double time = 30;
  const SmallChain chain = machines(failure, 1, lanes);
  Census census(chain, time);
  Solved<LaneEstimates> solved = solve_forward_where_likely(chain.layout, chain.table, census.start,
                                                            census.pass, {.goal = {1e-7, loss}});
  REQUIRE(census.stops.size() == 1);
  const MassVector& halfway = census.stops[0];
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const double rate = (1 + failure) * SmallChain::speed(lane), limit = kMachines * failure / (1 + failure),
                 risen = -std::expm1(-rate * time);
    const std::array truths{limit * risen, limit * (time - risen / rate), 1.};
    for (std::size_t i = 0; i < truths.size(); ++i) {
      const LaneEstimate& estimate = solved.value.value()[i];
      INFO("reading ", i, ", lane ", lane);
      CHECK(std::abs(estimate.value[lane] - truths[i]) <= estimate.error[lane] + 1e-14 * truths[i]);
    }
    CHECK(solved.value.value()[2].error[lane] <= 1e-6 + loss);
    CHECK(std::abs(halfway.mass.lane_sums()[lane] - 1) <= halfway.lost[lane] + halfway.relative + 1e-14);
  }
  return solved;
}

TEST_CASE("ALikelyPartCountsWhatLeaksFromIt") {
  for (const std::size_t lanes : {std::size_t{1}, kLanes}) {
    for (const double loss : {1e-13, 1e-8, 1e-4, 1e-2}) {
      INFO("loss ", loss);
      const Summary summary = checked_census(1e-3, lanes, loss).summary;
      CHECK(summary.has(Algorithm::kLikelyPart));
      for (const MethodRuns& runs : summary.methods()) CHECK(runs.states < 30);
    }
  }
}

TEST_CASE("APartThatLeaksTooMuchGivesWay") {
  bool has_given_way = false;
  for (const std::size_t lanes : {std::size_t{1}, kLanes}) {
    for (const double failure : {0.01, 0.03, 0.1, 0.3, 1.})
      has_given_way |=
          checked_census(failure, lanes, 1e-13).summary.has(Algorithm::kLikelyPart, Stop::kHandedOver);
  }
  CHECK(has_given_way);
}

// Without stops, and from an even distribution over the first `spread` states.
Summary checked_long_census(double failure, double repair, double overhaul, StateId spread, std::size_t lanes,
                            double loss) {
  const double time = 300;
  const SmallChain chain = machines(failure, repair, lanes, overhaul);
  Census census(chain, time);
  census.pass.snapshots.clear();
  census.start = {members(StateSet(spread, 1)), LaneVector(spread, lanes, 1. / spread)};
  const Solved<LaneEstimates> solved = solve_forward_where_likely(chain.layout, chain.table, census.start,
                                                                  census.pass, {.goal = {1e-7, loss}});
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const double rate = failure + repair + overhaul, limit = kMachines * failure / rate,
                 first = (spread - 1) / 2.;
    const std::array truths{limit, limit * time + (first - limit) / (rate * SmallChain::speed(lane)), 1.};
    for (std::size_t i = 0; i < truths.size(); ++i) {
      const LaneEstimate& estimate = solved.value.value()[i];
      INFO("reading ", i, ", lane ", lane);
      CHECK(std::abs(estimate.value[lane] - truths[i]) <= estimate.error[lane] + 1e-14 * truths[i]);
    }
    CHECK(solved.value.value()[2].error[lane] <= 1e-6 + loss);
  }
  return solved.summary;
}

TEST_CASE("ALongPassLeavesTheStatesOfItsStartBehind") {
  for (const std::size_t lanes : {std::size_t{1}, kLanes}) {
    for (const double loss : {1e-13, 1e-6, 1e-2}) {
      INFO(lanes, " lanes, loss ", loss);
      const Summary summary = checked_long_census(0.1, 1, 500, 512, lanes, loss);
      CHECK(summary.has(Algorithm::kLikelyPart, Stop::kShrunk));
      CHECK(summary.has(Algorithm::kLikelyPart));
    }
  }
}

// Nearly all fail, and the mass draws together only after implicit steps have begun.
TEST_CASE("APassKeepsItsStatesDuringImplicitSteps") {
  CHECK(checked_long_census(1, 1e-3, 0, 1, kLanes, 1e-10).has(Algorithm::kImplicit));
}

}  // namespace
}  // namespace ratebound
