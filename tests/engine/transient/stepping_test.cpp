// Each forward method by itself, and the drivers, against closed forms.
#include <doctest/doctest.h>

#include "engine/transient/implicit.h"
#include "engine/transient/stepping_method.h"
#include "engine/transient/textbook.h"
#include "tests/engine/small_chains.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

// From state 0, reads the probability of state 1 and the time spent there.
struct Watch {
  Watch(const SmallChain& chain, StateSet live_states, double time)
      : live(std::move(live_states)),
        pass{live, {{entries, &chain.table}}, {{0, time, false}, {0, time, true}}},
        start{{0}, LaneVector(1, chain.table.width(), 1)} {}

  std::vector<Entry> entries{{1, 0}};
  StateSet live;
  ForwardPass pass;
  MassVector start;
};

void expect_lane(const LaneEstimate& estimate, std::size_t lane, double truth) {
  INFO("lane ", lane, ": ", estimate.value[lane], " +- ", estimate.error[lane], ", truth ", truth);
  CHECK(std::abs(estimate.value[lane] - truth) <= estimate.error[lane] + 1e-15 * truth);
  CHECK(estimate.error[lane] <= 1e-6 * truth + 1e-12);
}

// Of the chain with the rates 1 and 3.
void expect_lamp(const LaneEstimates& results, double time, std::size_t lanes = kLanes) {
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const double speed = SmallChain::speed(lane), down = -std::expm1(-4 * speed * time) / 4;
    expect_lane(results[0], lane, down);
    expect_lane(results[1], lane, (time - down / speed) / 4);
  }
}

TEST_CASE("OneIntervalOfUniformisationCoversAShortHorizon") {
  const SmallChain lamp(2, walk_of(1, 1, 3));
  const Watch watch(lamp, lamp.all, 0.5);
  const TransientOptions options;
  ForwardState state(lamp.layout, lamp.table, watch.pass, options, watch.start);
  state.errors.begin_interval();
  const SteppingMethods none;
  const MethodRuns run = make_uniformisation_steps(none)->advance(state, {0.5}).value();
  CHECK(run.stop == Stop::kDone);
  CHECK(run.steps < 30);
  CHECK(state.time == 0.5);
  expect_lamp(std::move(state.readings).results(), 0.5);
}

TEST_CASE("SquaringTakesOverOnlyWhereStepsWouldCostOrRoundTooMuch") {
  const SmallChain lamp(2, walk_of(1, 1, 3));
  for (const double time : {0.5, 1e12}) {
    const Watch watch(lamp, lamp.all, time);
    const TransientOptions options;
    ForwardState state(lamp.layout, lamp.table, watch.pass, options, watch.start);
    state.errors.begin_interval();
    const std::optional<MethodRuns> run = make_squaring_steps()->advance(state, {time});
    REQUIRE(run.has_value() == (time > 1));
    if (run) expect_lamp(std::move(state.readings).results(), time);
  }
}

TEST_CASE("DecayTakesAVectorThatKeepsItsShape") {
  // States 0 and 1 swap at the rate 100 and both leak at the rate 0.001.
  const SmallChain chain(3, {{0, 1, 100}, {1, 0, 100}, {0, 2, 1e-3}, {1, 2, 1e-3}});
  Watch watch(chain, {1, 1, 0}, 1000);
  const TransientOptions options;
  ForwardState lopsided(chain.layout, chain.table, watch.pass, options, watch.start);
  lopsided.errors.begin_interval();
  CHECK_FALSE(make_decay_steps()->advance(lopsided, {1000}));

  ForwardState even(chain.layout, chain.table, watch.pass, options, {{0, 1}, LaneVector(2, kLanes, 0.5)});
  even.errors.begin_interval();
  CHECK(make_decay_steps()->advance(even, {1000}));
  const LaneEstimates results = std::move(even.readings).results();
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const double speed = SmallChain::speed(lane);
    expect_lane(results[0], lane, std::exp(-speed) / 2);
    expect_lane(results[1], lane, -std::expm1(-speed) * 500 / speed);
  }
}

TEST_CASE("ImplicitStepsWaitForUniformisation") {
  const SmallChain lamp(2, walk_of(1, 1, 3));
  const Watch watch(lamp, lamp.all, 1e9);
  const TransientOptions options;
  ForwardState state(lamp.layout, lamp.table, watch.pass, options, watch.start);
  const std::unique_ptr<SteppingMethod> implicit = make_implicit_steps();
  CHECK_FALSE(implicit->advance(state, {1e9}));
  state.costs.spend(1000, 4);
  for (int step = 0; step < 30 && state.time < 1e9; ++step) REQUIRE(implicit->advance(state, {1e9}));
  REQUIRE(state.time == 1e9);
  expect_lamp(std::move(state.readings).results(), 1e9);
}

// A ring 0, 1, 2 with the rate 1e12 and a way out at the rate 1e-3. Doubles could not even tell that
// from its exit rates.
TEST_CASE("AResolventSolvesBeyondDoublesOnEveryInstructionSet") {
  on_each_target([] {
    for (const std::size_t lanes : {std::size_t{1}, kLanes}) {
      const SmallChain ring(
          4, {{0, 1, 1e12}, {1, 2, 1e12}, {2, 0, 1e12}, {0, 3, 1e-3}, {1, 3, 1e-3}, {2, 3, 1e-3}}, lanes);
      for (const Flow flow : {Flow::kForward, Flow::kBackward}) {
        const Monitor monitor;
        Resolvent resolvent(make_subchain(ring.layout, {0, 1, 2}), ring.table, flow, monitor);
        resolvent.set_shift(0.5);
        PreciseVector b(3, lanes), a(b);
        std::ranges::fill(b.head, 1.);
        PerLane allowed;
        allowed.fill(1e-15);
        const PerLane error = resolvent.apply(b, allowed, a).value();
        const auto sums = precise_dot(std::array<Entry, 3>{{{0, 0}, {1, 0}, {2, 0}}}, ring.table, a);
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          const long double truth = 1.5L / (0.5L + 1e-3 * SmallChain::speed(lane));
          CHECK(std::abs(sums[lane].head - truth + sums[lane].tail) <=
                (flow == Flow::kForward ? 1 : 3) * error[lane] + 1e-18);
        }
      }
    }
  });
}

TEST_CASE("TheLaguerreWeightsHaveTheirClosedForms") {
  const TermWeights weights = term_weights(4, 2, {1.5});
  CHECK(weights.value[2].head == (9 - 4 * 3 + 2) / 2.);
  CHECK(weights.value[3].head == (-27 + 9 * 9 - 18 * 3 + 6) / 6.);
  CHECK(weights.integral[1].head == 1.5 - 1.5 * 1.5);
}

TEST_CASE("BothDriversSayWhatTheyDid") {
  const SmallChain lamp(2, walk_of(1, 1, 3), 1);
  const Watch watch(lamp, lamp.all, 1000);
  const Solved<LaneEstimates> fast = solve_forward(lamp.layout, lamp.table, watch.start, watch.pass, {});
  expect_lamp(fast.value.value(), 1000, 1);
  CHECK(fast.summary.has(Algorithm::kUniformisation, Stop::kSettled));
  CHECK(fast.summary.methods()[0].steps < 300);
  const Solved<LaneEstimates> plain = solve_textbook(lamp.layout, lamp.table, watch.start, watch.pass, {});
  expect_lamp(plain.value.value(), 1000, 1);
  CHECK(plain.summary.methods()[0].steps > 3000);

  const Solved<LaneEstimates> refused =
      solve_textbook(lamp.layout, lamp.table, watch.start, watch.pass, {.max_steps = 77});
  CHECK_FALSE(refused.value);
  CHECK(refused.summary.has(Algorithm::kTextbook, Stop::kStepLimit));
  CHECK(refused.why_not.find("limit of 77 steps") != std::string::npos);
}

TEST_CASE("APassBelowTheClocksResolutionNamesTheCallersLimit") {
  const SmallChain chain(1001, walk_of(1000, 1e300, 1e300), 1);
  const Watch watch(chain, chain.all, 1e300);
  CHECK(solve_forward(chain.layout, chain.table, watch.start, watch.pass, {.max_steps = 123})
            .why_not.find("limit of 123 steps") != std::string::npos);
}

TEST_CASE("AStopRequestEndsAPass") {
  const SmallChain lamp(2, walk_of(1, 1, 3));
  const Watch watch(lamp, lamp.all, 1);
  std::stop_source source;
  source.request_stop();
  CHECK_THROWS_AS(static_cast<void>(solve_forward(lamp.layout, lamp.table, watch.start, watch.pass,
                                                  {.monitor = {source.get_token()}})),
                  Cancelled);
}

TEST_CASE("AResolventWithoutCyclesIsWithinItsBoundInOneOrTwoDoubles") {
  const SmallChain line(4, {{0, 1, 3}, {1, 2, 7e9}, {2, 3, 0.1}}, 1);
  const Monitor monitor;
  Resolvent resolvent(make_subchain(line.layout, {0, 1, 2}), line.table, Flow::kForward, monitor);
  resolvent.set_shift(0.5);
  PreciseVector b(3, 1), a(b);
  *b.head[0] = 1;
  const std::array truths{0.5L / 3.5L, 0.5L / 3.5L * 3 / (7e9L + 0.5L),
                          0.5L / 3.5L * 3 / (7e9L + 0.5L) * 7e9L / (0.5L + 0.1)};
  for (const double allowed : {1e-13, 1e-22}) {
    const double error = resolvent.apply(b, {allowed}, a).value()[0];
    CHECK(error <= allowed);
    long double off = 0;
    for (std::size_t i = 0; i < truths.size(); ++i) off += std::abs(*a.head[i] - truths[i] + *a.tail[i]);
    CHECK(off <= error + 1e-18);
  }
}

}  // namespace
}  // namespace ratebound
