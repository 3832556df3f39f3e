// Multilevel cycles on random stiff grids, against elimination.
#include <fmt/format.h>

#include <random>

#include "engine/csl/chain_context.h"
#include "engine/csl/problem_chain.h"
#include "engine/longrun/elimination.h"
#include "engine/longrun/multilevel_search.h"
#include "engine/longrun/refinement.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

// Two walks, each with its own speed and drift, beside a slow switch that changes the first.
// Lanes differ in p.
struct StiffGrid {
  StiffGrid(std::mt19937& random, std::size_t lanes, double least_drift)
      : context(explore_for_measures(problem_of(text(random, least_drift), {}), {.reduce = false}).value()),
        table(table_for(lanes)) {}

  static std::string text(std::mt19937& random, double least_drift) {
    const auto between = [&](double low, double high) {
      return low * std::pow(high / low, static_cast<double>(random() % 1000) / 1000);
    };
    const double speed = between(1e-3, 1e3);
    return fmt::format(
        "ctmc const double p; module m a : [0..39]; b : [0..24]; s : bool;"
        "[] a<39 -> (s ? p : 1) : (a'=a+1); [] a>0 -> {} : (a'=a-1); [] b<24 -> {} : (b'=b+1); [] b>0 -> {} "
        ": (b'=b-1); [] true -> {} : (s'=!s); endmodule",
        between(least_drift, 1.3 * least_drift), speed, speed * between(least_drift, 1.3 * least_drift),
        between(1e-5, 1));
  }

  [[nodiscard]] LaneVector table_for(std::size_t lanes) const {
    std::vector<std::vector<double>> samples;
    for (std::size_t lane = 0; lane < lanes; ++lane)
      samples.push_back(context.chain.values.evaluate(std::array{0.9 + 0.03 * static_cast<double>(lane)}));
    return context.layout.table(samples);
  }

  ChainContext context;
  LaneVector table;
};

TEST_CASE("MultilevelValuesAreWithinTheirCertificate") {
  std::mt19937 random(1);
  int solved = 0;
  for (int round = 0; round < 40; ++round) {
    INFO("round ", round);
    const StiffGrid grid(random, round % 2 == 0 ? 1 : kLanes, 0.9);
    StateSet inside(grid.context.chain.size(), 1);
    inside.back() = 0;
    const Subchain part = make_subchain(grid.context.layout, members(inside));
    // Either the time, or what a single state earns.
    LaneVector x(part.size(), grid.table.width(), round % 4 < 2 ? 1 : 0);
    std::fill_n(x[random() % part.size()], x.width(), 1.);
    LaneVector exact = x;
    const EliminationPlan plan = plan_elimination(part, Ordering::kMinimumDegree, kCostlyElimination).value();
    solve_by_elimination(part, plan, grid.table, {&exact, 1});
    const std::optional<double> error = solve_by_multilevel(part, grid.table, x, 1e-6, {{1e-7}}).value;
    if (!error) continue;
    ++solved;
    CHECK(*error <= 1e-7);
    CHECK(std::ranges::equal(x, exact, [&](double found, double truth) {
      return std::abs(found - truth) <= *error * (found + 1e-6) + plan.relative_error * truth;
    }));
  }
  CHECK(solved >= 38);  // It may give up, and elimination then takes over.
}

TEST_CASE("MultilevelMassesAreWithinTheirCertificate") {
  std::mt19937 random(2);
  for (int round = 0; round < 40; ++round) {
    INFO("round ", round);
    const bool gathers = round % 4 >= 2;
    const StiffGrid grid(random, round % 2 == 0 ? 1 : kLanes, gathers ? 30 : 0.9);
    const Block block(make_subchain(grid.context.layout, members(StateSet(grid.context.chain.size(), 1))),
                      Ordering::kMinimumDegree);
    const LaneVector exact = stationary_by_elimination(block.part(), *block.costly_plan(), grid.table);
    const LinearOptions options{{1e-4}};
    const auto search = search_by_multilevel(block, grid.table, options);
    REQUIRE(search->prepare());
    CHECK(search->summary(Stop::kDone).has(Algorithm::kLikelyPart) == gathers);
    const PerLane bound = search->times.weighted_residual(search->p), mass = search->p.lane_sums();
    for (std::size_t lane = 0; lane < exact.width(); ++lane) {
      double worst_set = 0;
      for (std::size_t i = 0; i < exact.rows(); ++i)
        worst_set += std::max(0., search->p[i][lane] / mass[lane] - exact[i][lane]);
      CHECK(worst_set <= bound[lane] + block.costly_plan()->relative_error);
      CHECK(bound[lane] <= 1e-4);
    }
  }
}

}  // namespace
}  // namespace ratebound
