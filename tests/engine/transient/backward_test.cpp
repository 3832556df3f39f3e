// Each backward method by itself, and their driver, against dense Eigen and closed forms.
#include "engine/transient/backward.h"

#include <doctest/doctest.h>

#include <unsupported/Eigen/MatrixFunctions>

#include "engine/matrix/graph.h"
#include "engine/transient/backward_method.h"
#include "tests/engine/dense_generator.h"

namespace ratebound {
namespace {

// A pass over the first r.size() states of a chain. The others swallow what reaches them.
struct BackwardCase {
  BackwardCase(StateId states, const std::vector<SmallChain::Transition>& transitions,
               const std::vector<double>& r, double time, bool cumulative, TransientOptions wishes = {})
      : chain(states, transitions, 1),
        part(make_subchain(chain.layout, members(StateSet(r.size(), 1)))),
        options(std::move(wishes)),
        generator(dense_generator(states, transitions).topLeftCorner(std::ssize(r), std::ssize(r))),
        start(column_of(r)),
        state(chain.layout, chain.table, part, start, time, cumulative, options) {}

  static LaneVector column_of(const std::vector<double>& values) {
    LaneVector column(values.size(), 1);
    std::ranges::copy(values, column.begin());
    return column;
  }

  std::optional<MethodRuns> advance(BackwardMethod& method) {
    state.errors.begin_interval();
    return method.advance(state);
  }

  // The exponential of [Q r; 0 0] has exp(Q t) at the top left, and the integral beside it.
  [[nodiscard]] DenseColumn dense_truth() const {
    const Eigen::Index size = generator.rows();
    DenseGenerator bordered = DenseGenerator::Zero(size + 1, size + 1);
    bordered.topRows(size) << generator, dense_lane(start);
    const DenseGenerator flow = (bordered * state.horizon).exp();
    if (state.cumulative) return flow.topRightCorner(size, 1);
    return flow.topLeftCorner(size, size) * dense_lane(start);
  }

  void expect_result(const DenseColumn& truth) {
    REQUIRE(state.left == 0);
    const BoundedVector result = state.take_result();
    for (Eigen::Index i = 0; i < truth.size(); ++i) {
      const double value = *result.values[i], error = result.error.at(value);
      INFO("state ", i, ": ", value, " +- ", error, ", truth ", truth[i]);
      CHECK(std::abs(value - truth[i]) <= error);
      CHECK(error <= 1e-6 * truth[i] + 1e-12);
    }
  }

  SmallChain chain;
  Subchain part;
  TransientOptions options;
  DenseGenerator generator;
  LaneVector start;
  BackwardState state;
};

// With `size` of its nine states, so that eight leak.
BackwardCase ring_case(unsigned seed, std::size_t size, double time, bool cumulative,
                       TransientOptions options = {}) {
  std::vector<double> r{1, 0, 3, 0, 0.5, 2, 0, 0, 1};
  r.resize(size);
  return {9, random_ring(9, seed), r, time, cumulative, std::move(options)};
}

template <class Work>
void on_ring_cases(Work work) {
  unsigned seed = 0;
  for (const std::size_t size : {8, 9, 8, 9}) {
    for (const bool cumulative : {false, true}) {
      INFO(size, " states, cumulative ", cumulative, ", seed ", seed);
      work(seed++, size, cumulative);
    }
  }
}

TEST_CASE("BackwardIntervalsAddUpToTheHorizon") {
  on_ring_cases([](unsigned seed, std::size_t size, bool cumulative) {
    for (const double time : {0.01, 3., 3000.}) {
      BackwardCase pass = ring_case(seed, size, time, cumulative);
      const std::unique_ptr<BackwardMethod> intervals = make_backward_uniformisation();
      int count = 0;
      for (; pass.state.left > 0; ++count) REQUIRE(pass.advance(*intervals).value().stop == Stop::kDone);
      CHECK((count > 1) == (time > 1000));
      CHECK(count < 8);
      pass.expect_result(pass.dense_truth());
    }
  });
}

TEST_CASE("BackwardIntervalsStopAtTheStepLimit") {
  BackwardCase pass = ring_case(1, 9, 1e6, false, {.max_steps = 100});
  const std::unique_ptr<BackwardMethod> intervals = make_backward_uniformisation();
  CHECK(pass.advance(*intervals).value().stop == Stop::kDone);
  CHECK(pass.advance(*intervals).value().stop == Stop::kStepLimit);
}

TEST_CASE("UnderflowInABackwardIntervalCountsForEachStep") {
  BackwardCase pass(2, walk_of(1, 1, 3), {0, 1e-306}, 100, false);
  const MethodRuns run = pass.advance(*make_backward_uniformisation()).value();
  CHECK(pass.state.error.absolute >= static_cast<double>(run.steps) * pass.state.step.error.absolute);
}

TEST_CASE("BackwardSquaringWaitsUntilStepsHaveCostEnough") {
  on_ring_cases([](unsigned seed, std::size_t size, bool cumulative) {
    BackwardCase pass = ring_case(seed, size, 500, cumulative);
    const std::unique_ptr<BackwardMethod> squaring = make_backward_squaring();
    CHECK_FALSE(pass.advance(*squaring));
    pass.state.costs.spend(1000, 30);
    CHECK(pass.advance(*squaring).value().steps > 5);
    pass.expect_result(pass.dense_truth());
  });
}

TEST_CASE("BackwardImplicitStepsTakeOverFromAnInterval") {
  for (const bool cumulative : {false, true}) {
    // The ring is a thousand times faster than the way out of it.
    std::vector<SmallChain::Transition> transitions = random_ring(8, 3);
    transitions.emplace_back(5, 8, 0x1p-14);
    BackwardCase pass(9, transitions, {1, 0, 3, 0, 0.5, 2, 0, 0}, 1e5, cumulative);
    const std::unique_ptr<BackwardMethod> implicit = make_backward_implicit();
    CHECK_FALSE(pass.advance(*implicit));
    REQUIRE(pass.advance(*make_backward_uniformisation()));
    for (int step = 0; step < 30 && pass.state.left > 0; ++step) REQUIRE(pass.advance(*implicit));
    pass.expect_result(pass.dense_truth());
  }
}

TEST_CASE("AFlatVectorStandsForAllLaterOnes") {
  for (const bool cumulative : {false, true}) {
    const auto lamp = [&](double gap) {
      return BackwardCase(2, walk_of(1, 1, 3), {2, 2 + gap}, 50, cumulative);
    };
    CHECK_FALSE(lamp(1e-5).advance(*make_backward_decay()));
    BackwardCase nearly_flat = lamp(1e-7);
    CHECK(nearly_flat.advance(*make_backward_decay()));
    nearly_flat.expect_result(nearly_flat.dense_truth());
  }
}

// Both states leak at the same rate, so an even vector decays at just that.
TEST_CASE("BackwardDecaySolvesForARateThatRoundingHides") {
  for (const auto& [leak, algorithm] :
       {std::pair(1e-3, Algorithm::kBackwardDecay), {1e-13, Algorithm::kSlowDecay}}) {
    for (const bool cumulative : {false, true}) {
      const std::vector<SmallChain::Transition> pair{{0, 1, 100}, {1, 0, 7}, {0, 2, leak}, {1, 2, leak}};
      CHECK_FALSE(BackwardCase(3, pair, {1, 2}, 2 / leak, cumulative).advance(*make_backward_decay()));
      BackwardCase even(3, pair, {1, 1}, 2 / leak, cumulative);
      CHECK(even.advance(*make_backward_decay()).value().algorithm == algorithm);
      const long double exponent = -leak * static_cast<long double>(even.state.horizon);
      even.expect_result(
          DenseColumn::Constant(2, cumulative ? -std::expm1(exponent) / leak : std::exp(exponent)));
    }
  }
}

TEST_CASE("ABackwardPassAnswersForEveryState") {
  const SmallChain lamp(2, walk_of(1, 1, 3), 1);
  LaneVector is_down(2, 1);
  *is_down[1] = 1;
  for (const double time : {0., 0.5, 1e6}) {
    const Solved<BoundedVector> solved =
        solve_backward(lamp.layout, lamp.table, lamp.all, is_down, time, false, {});
    const auto& [values, error] = solved.value.value();
    CHECK(std::abs(*values[0] + std::expm1(-4 * time) / 4) <= error.at(*values[0]));
    CHECK(std::abs(*values[1] - (1 + 3 * std::exp(-4 * time)) / 4) <= error.at(*values[1]));
  }
}

}  // namespace
}  // namespace ratebound
