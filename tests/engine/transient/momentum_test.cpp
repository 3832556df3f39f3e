// Uniformisation with momentum: its weights against Bessel functions, and its passes against dense Eigen.
#include "engine/transient/momentum.h"

#include <doctest/doctest.h>

#include <cmath>
#include <random>
#include <unsupported/Eigen/MatrixFunctions>

#include "engine/transient/stepping_method.h"
#include "tests/engine/small_chains.h"

namespace ratebound {
namespace {

// Skellam's distribution.
long double chance_of_walk(std::size_t k, long double ticks, long double momentum) {
  const auto order = static_cast<long double>(k);
  return std::exp(-ticks) * std::pow(momentum, -order / 2) *
         std::cyl_bessel_il(order, 2 * ticks * std::sqrt(momentum) / (1 + momentum)) / (k == 0 ? 2 : 1);
}

TEST_CASE("TheWalksChancesAreSkellams") {
  for (const double ticks : {0.5, 30., 2000.}) {
    for (const double momentum : {0.125, 0.75, 1.}) {
      INFO(ticks, " ticks, momentum ", momentum);
      const WalkWeights walk = walk_weights(ticks, momentum, 1e-14);
      long double excess = 0;
      for (std::size_t k = 0; k < walk.chances.size() + 50; ++k) {
        const long double truth = chance_of_walk(k, ticks, momentum),
                          found = k < walk.chances.size() ? walk.chances[k] : 0;
        excess += std::max(0.L, std::abs(found - truth) - walk.error.relative * truth);
      }
      CHECK(excess <= walk.error.absolute);
      CHECK(walk.error.at(1) < 1e-11);
    }
  }
}

TEST_CASE("TheWalksSojournsIntegrateItsChances") {
  constexpr int kPanels = 2000;
  const double ticks = 10;
  for (const double momentum : {0.125, 1.}) {
    const WalkWeights walk = walk_weights(ticks, momentum, 1e-14);
    for (const std::size_t k : {0, 1, 7, 15}) {
      long double simpson = 0;
      for (int i = 0; i <= kPanels; ++i)
        simpson +=
            (i % kPanels == 0 ? 1 : 2 + 2 * (i % 2)) * chance_of_walk(k, ticks * i / kPanels, momentum);
      CHECK(std::abs(walk.sojourn(k) / (simpson * ticks / (3 * kPanels)) - 1) < 1e-9);
    }
  }
}

constexpr StateId kPhases = 4, kPlaces = 300;
constexpr double kClockwise = 1000;
using PerPhase = std::array<double, kPhases>;
using PhaseMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

// A random chain of phases. Phase 2 is rare, and the last is absorbing and entered at about the rate `leak`.
// Beside it, a token moves on a ring, fast enough to make the pass long. State s has the phase s % kPhases.
struct PhasesBesideARing {
  PhasesBesideARing(unsigned seed, double leak, const PerPhase& back, std::size_t lanes)
      : generator(random_generator(seed, leak)),
        chain(kPhases * kPlaces, transitions(back), lanes),
        live(chain.all) {
    for (StateId first = 0; first < kPhases * kPlaces; first += kPhases) {
      live[first + kPhases - 1] = 0;
      in_phase_one.emplace_back(first + 1, 0);
      for (StateId state = first; state < first + kPhases - 1; ++state) {
        for (const Edge& edge : chain.layout.graph().out(state)) {
          if (edge.target == first + kPhases - 1) outflow.emplace_back(state, edge.rate);
        }
      }
    }
  }

  static PhaseMatrix random_generator(unsigned seed, double leak) {
    std::mt19937 random(seed);
    PhaseMatrix rates = PhaseMatrix::NullaryExpr(
        kPhases, kPhases, [&] { return static_cast<long double>(1 + random() % 64) / 64; });
    rates.col(2) /= 256;
    rates.col(kPhases - 1) *= leak;
    rates.row(kPhases - 1).setZero();
    rates.diagonal().setZero();
    rates.diagonal() = -rates.rowwise().sum().eval();
    return rates;
  }

  [[nodiscard]] std::vector<SmallChain::Transition> transitions(const PerPhase& back) const {
    std::vector<SmallChain::Transition> all;
    for (StateId state = 0; state < kPhases * kPlaces; ++state) {
      const StateId phase = state % kPhases, next = (state + kPhases) % (kPhases * kPlaces);
      all.insert(all.end(), {{state, next, kClockwise}, {next, state, back[phase]}});
      for (StateId to = 0; to < kPhases; ++to) {
        if (generator(phase, to) > 0) all.emplace_back(state, state - phase + to, generator(phase, to));
      }
    }
    return all;
  }

  // The probabilities of the phases, and then the times spent in them.
  [[nodiscard]] PhaseMatrix truth(double time, std::size_t lane) const {
    PhaseMatrix doubled = PhaseMatrix::Zero(Eigen::Index{2} * kPhases, Eigen::Index{2} * kPhases);
    doubled.topLeftCorner(kPhases, kPhases) = generator * SmallChain::speed(lane);
    doubled.topRightCorner(kPhases, kPhases).setIdentity();
    return (doubled * time).exp().row(0);
  }

  PhaseMatrix generator;
  SmallChain chain;
  StateSet live;
  std::vector<Entry> in_phase_one, outflow;
};

// Readings inside and at the ends of two intervals, and the distribution between them.
Summary checked_phases(const PhasesBesideARing& model, double loss) {
  const SmallChain& chain = model.chain;
  const std::size_t lanes = chain.table.width();
  const double stop = 2;
  std::optional<MassVector> at_stop;
  ForwardPass pass{model.live,
                   {{model.in_phase_one, &chain.table}, {model.outflow, &chain.table, true}},
                   {},
                   {stop},
                   [&](std::size_t /*stop*/, const MassVector& reached) { at_stop = reached; }};
  for (const double time : {0.7, 4.})
    pass.readings.insert(pass.readings.end(), {{0, time, false}, {0, time, true}, {1, time, true}});
  const Solved<LaneEstimates> solved =
      solve_forward(chain.layout, chain.table, {{0}, LaneVector(1, lanes, 1)}, pass, {.goal = {1e-7, loss}});
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    for (std::size_t i = 0; i < pass.readings.size(); ++i) {
      const PhaseMatrix row = model.truth(pass.readings[i].time, lane);
      // The leak is a sum of positive terms, which keeps its digits however small it is.
      const long double leaked = (row.middleCols(kPhases, kPhases) * model.generator.col(kPhases - 1)).sum() *
                                 SmallChain::speed(lane);
      const long double truth = std::array{row(1), row(kPhases + 1), leaked}[i % 3];
      const LaneEstimate& estimate = solved.value.value()[i];
      INFO("reading ", i, ", lane ", lane);
      CHECK(std::abs(estimate.value[lane] - truth) <= estimate.error[lane]);
      CHECK(estimate.error[lane] <= 1e-6 * truth + 10 * loss);
    }
    const MassVector& reached = at_stop.value();
    long double in_phase_one = 0;
    for (std::size_t row = 0; row < reached.states.size(); ++row)
      in_phase_one += reached.states[row] % kPhases == 1 ? reached.mass[row][lane] : 0;
    CHECK(std::abs(in_phase_one - model.truth(stop, lane)(1)) <=
          reached.lost[lane] + reached.relative * in_phase_one);
  }
  return solved.summary;
}

std::uint64_t products_of(const Summary& summary) {
  std::uint64_t products = 0;
  for (const MethodRuns& runs : summary.methods()) products += runs.steps;
  return products;
}

TEST_CASE("OneSeriesCoversTheRestAfterAnInterval") {
  const PhasesBesideARing model(1, 1, {1000, 1000, 1000, 1000}, kLanes);
  const SmallChain& chain = model.chain;
  const ForwardPass pass{model.live, {{model.in_phase_one, &chain.table}}, {{0, 4, false}, {0, 4, true}}};
  const TransientOptions options;
  ForwardState state(chain.layout, chain.table, pass, options, {{0}, LaneVector(1, kLanes, 1)});
  const std::unique_ptr<SteppingMethod> momentum = make_momentum_steps();
  const SteppingMethods none;
  state.errors.begin_interval();
  CHECK_FALSE(momentum->advance(state, {4}));
  REQUIRE(make_uniformisation_steps(none)->advance(state, {0.25, true}));

  state.errors.begin_interval();
  const double ticks = state.work_until(4).steps;
  CHECK(static_cast<double>(momentum->advance(state, {4}).value().steps) < ticks / 4);
  REQUIRE(state.time == 4);
  const LaneEstimates results = std::move(state.readings).results();
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const PhaseMatrix row = model.truth(4, lane);
    for (const auto& [estimate, truth] : {std::pair(results[0], row(1)), {results[1], row(kPhases + 1)}}) {
      CHECK(std::abs(estimate.value[lane] - truth) <= estimate.error[lane]);
      CHECK(estimate.error[lane] <= 1e-6 * truth);
    }
  }
}

TEST_CASE("MomentumSavesStepsWhereTheChainGoesBackAndForth") {
  unsigned seed = 0;
  for (const std::size_t lanes : {std::size_t{1}, kLanes}) {
    for (const double leak : {1., 0x1p-100}) {
      // The loose goal makes the truncation, not rounding, the error to be covered.
      for (const double loss : {1e-4, 1e-13}) {
        INFO(lanes, " lanes, leak ", leak, ", loss ", loss);
        const Summary summary = checked_phases({++seed, leak, {1000, 1000, 1000, 1000}, lanes}, loss);
        CHECK(summary.has(Algorithm::kMomentum));
        CHECK(products_of(summary) < 4 * 2000 * SmallChain::speed(lanes - 1) / 3);
      }
    }
  }
}

TEST_CASE("ALongPassEndsInItsClosedForm") {
  // Independent bits, of which the first flips at the rate 1. No one series could cover all the ticks.
  constexpr StateId kStates = 1024;
  std::vector<SmallChain::Transition> flips;
  std::vector<Entry> first_is_set;
  for (StateId state = 0; state < kStates; ++state) {
    for (StateId bit = 1; bit < kStates; bit *= 2) flips.emplace_back(state, state ^ bit, bit == 1 ? 1 : 40);
    if (state % 2 == 1) first_is_set.emplace_back(state, 0);
  }
  const SmallChain chain(kStates, flips, kLanes);
  const ForwardPass pass{chain.all,
                         {{first_is_set, &chain.table}},
                         {{0, 3, false}, {0, 3, true}, {0, 5000, false}, {0, 5000, true}}};
  const Solved<LaneEstimates> solved =
      solve_forward(chain.layout, chain.table, {{0}, LaneVector(1, kLanes, 1)}, pass, {});
  for (std::size_t i = 0; i < pass.readings.size(); ++i) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const long double time = pass.readings[i].time, gap = 2 * SmallChain::speed(lane),
                        set = -std::expm1(-gap * time) / 2;
      const long double truth = pass.readings[i].cumulative ? time / 2 - set / gap : set;
      const LaneEstimate& estimate = solved.value.value()[i];
      INFO("reading ", i, ", lane ", lane);
      CHECK(std::abs(estimate.value[lane] - truth) <= estimate.error[lane]);
      CHECK(estimate.error[lane] <= 1e-6 * truth);
    }
  }
  CHECK(solved.summary.has(Algorithm::kDecay));
}

TEST_CASE("ASeriesThatOvershootsIsThrownAway") {
  // The token runs one way only in the rare phase.
  Summary all;
  for (const double back : {1., 300., 600., 800.}) {
    INFO("back at the rate ", back);
    all.add(checked_phases({7, 1, {1000, 1000, back, 1000}, kLanes}, 1e-13));
  }
  CHECK(all.has(Algorithm::kMomentum, Stop::kStalled));
  CHECK(all.has(Algorithm::kMomentum));
}

TEST_CASE("MomentumGivesUpWhereMassRunsOneWay") {
  const Summary summary = checked_phases({7, 1, {1, 1, 1, 1}, kLanes}, 1e-13);
  CHECK_FALSE(summary.has(Algorithm::kMomentum));
}

}  // namespace
}  // namespace ratebound
