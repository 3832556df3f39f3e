// The elimination kernel against Eigen's dense LU, on every instruction set.
#include "engine/kernels/elimination_kernel.h"

#include <numeric>

#include "engine/matrix/graph.h"
#include "tests/engine/dense_generator.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

constexpr StateId kRingStates = 30;

// The first `size` states of a random ring, and the arrays of their elimination.
struct RingElimination {
  RingElimination(StateId size, std::size_t lanes, Ordering ordering)
      : transitions(random_ring(kRingStates, size + lanes)),
        chain(kRingStates, transitions, lanes),
        part(make_subchain(chain.layout, members(StateSet(size, 1)))),
        plan(plan_elimination(part, ordering, {1e6, 1e6}).value()),
        leaks(row_sums(part.leaks, chain.table)),
        entries(plan.columns.size(), lanes),
        pivots(size, lanes),
        work(size, lanes),
        leaving(size, lanes) {}

  EliminationJob<double> job() {
    return {plan,           part.rates,   leaks.width(),  chain.table.begin(), leaks.begin(), entries.begin(),
            pivots.begin(), work.begin(), leaving.begin()};
  }

  // -Q, with rows and columns by step.
  [[nodiscard]] DenseGenerator matrix(std::size_t lane) const {
    return -SmallChain::speed(lane) * dense_generator(kRingStates, transitions)(plan.order, plan.order);
  }

  void expect_solution(const LaneVector& found, std::size_t lane, const DenseColumn& truth) const {
    CHECK((dense_lane(found, lane) - truth).cwiseQuotient(truth).cwiseAbs().maxCoeff() <=
          plan.relative_error);
    CHECK(plan.relative_error < 1e-11);
  }

  std::vector<SmallChain::Transition> transitions;
  SmallChain chain;
  Subchain part;
  EliminationPlan plan;
  LaneVector leaks, entries, pivots, work, leaving;
};

template <class Work>
void on_ring_eliminations(StateId size, Work work) {
  on_each_target([&] {
    for (const std::size_t lanes : {std::size_t{1}, kLanes}) {
      for (const Ordering ordering : {Ordering::kAsGiven, Ordering::kMinimumDegree}) {
        RingElimination ring(size, lanes, ordering);
        work(ring, lanes);
      }
    }
  });
}

TEST_CASE("EliminationSolvesALinearSystem") {
  constexpr StateId kSize = kRingStates - 2;
  on_ring_eliminations(kSize, [](RingElimination& ring, std::size_t lanes) {
    LaneVector b(kSize, lanes);
    std::iota(b.begin(), b.end(), 0.);
    LaneVector right = b;
    EliminationJob<double> first = ring.job();
    first.sides = {right.begin()};
    eliminate_in_lanes(first);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const DenseGenerator inverse = ring.matrix(lane).inverse();
      ring.expect_solution(right, lane, inverse * dense_lane(b, lane));
    }
  });
}

TEST_CASE("EliminationFindsTheStationaryVector") {
  on_ring_eliminations(kRingStates, [](RingElimination& ring, std::size_t lanes) {
    LaneVector p(kRingStates, lanes);
    EliminationJob<double> job = ring.job();
    job.stationary = p.begin();
    eliminate_in_lanes(job);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      DenseGenerator balance = ring.matrix(lane).transpose();
      balance.row(0).setOnes();
      ring.expect_solution(p, lane, balance.inverse().col(0));
    }
  });
}

}  // namespace
}  // namespace ratebound
