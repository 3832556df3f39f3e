#include "lp/box_region.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>

#include "lp/linear_program.h"

namespace ratebound {
namespace {

using Values = std::vector<double>;

BoxRegion region_of(const SolutionTable& table, double rho) { return box_regions(table, {&rho, 1}).front(); }

// Few levels give many ties.
Values random_values(std::mt19937& random, std::size_t count, unsigned levels) {
  Values values(count);
  for (double& value : values) value = static_cast<double>(random() % levels);
  return values;
}

// The definition, for exact solutions.
bool is_critical(const SolutionTable& table, const std::vector<std::size_t>& samples, double rho) {
  const Box box = region_of(table, rho).box;
  Values kept;
  for (std::size_t i = 0; i < table.samples(); ++i) {
    if (std::ranges::binary_search(samples, i)) {
      kept.insert(kept.end(), table.lower(i).begin(), table.lower(i).end());
    } else if (!box.contains(table.lower(i))) {
      return false;
    }
  }
  return !kept.empty() && region_of(SolutionTable::from_rows(table.measures(), kept), rho).box == box;
}

TEST_CASE("FacesAreOrderStatistics") {
  const auto table = SolutionTable::from_rows(1, {5, 1, 4, 2, 6, 3});
  CHECK(region_of(table, 2).box == Box{{1}, {6}});
  CHECK(region_of(table, 1).box == Box{{1}, {6}});
  CHECK(region_of(table, 0.5).box == Box{{2}, {5}});
  CHECK(region_of(table, 0.5).critical == std::vector<std::size_t>{0, 1, 3, 4});
  CHECK_FALSE(region_of(table, 0.4).collapsed);
  for (const double rho : {0.3, 1e-320}) {
    CHECK(region_of(table, rho).box == Box{{3.5}, {3.5}});
    CHECK(region_of(table, rho).complexity() == 6);
  }
}

TEST_CASE("ReciprocalsOfWholeNumbersGiveTheWidestBox") {
  for (std::size_t j = 1; j < 3000; ++j) CHECK(samples_beyond_face(1.0 / j) == j - 1);
  CHECK(samples_beyond_face(0.333) == 3);
  CHECK(samples_beyond_face(1e308) == 0);
}

TEST_CASE("TheBoxSolvesThePrimalProgram") {
  std::mt19937 random(1);
  const std::size_t n = 15;
  for (const double rho : {1.5, 0.7, 0.3, 0.15}) {
    const Values values = random_values(random, n, 1000);
    LinearProgram program(n + 2, {.lower = 0});  // The slacks, then the lower and the upper face.
    using Terms = std::vector<LinearProgram::Term>;
    for (std::size_t i = 0; i < n; ++i) {
      program.add_row(Terms{{n, 1}, {i, -1}}, {.upper = values[i]});
      program.add_row(Terms{{n + 1, 1}, {i, 1}}, {.lower = values[i]});
    }
    Values costs(n + 2, rho);
    costs[n] = -1;
    costs[n + 1] = 1;
    program.set_costs(costs);
    program.solve();
    const Box box = region_of(SolutionTable::from_rows(1, values), rho).box;
    CHECK(box.lower[0] == doctest::Approx(program.value(n)));
    CHECK(box.upper[0] == doctest::Approx(program.value(n + 1)));
  }
}

TEST_CASE("GlpkAgreesExactlyAtAnyScale") {
  std::mt19937 random(2);
  const Values rhos = {0.25, 2, 1, 0.5, 0.4, 0.1, 0.001};
  for (int trial = 0; trial < 60; ++trial) {
    Values values;
    for (std::size_t i = 0, n = 1 + random() % 40; i < n; ++i) {
      const auto x = static_cast<double>(random() % 600);
      values.insert(values.end(), {1e-11 * x, 1e7 + 1e-6 * x, std::fmod(x, 3), 1, std::pow(10, x - 320),
                                   x < 100 ? INFINITY : x, x < 50 ? 1 : 1e-323 * x});
    }
    const auto table = SolutionTable::from_rows(7, values);
    const auto direct = box_regions(table, rhos);
    const auto simplex = box_regions(table, rhos, LpSolver::kGlpk);
    for (std::size_t i = 0; i < rhos.size(); ++i) {
      CHECK(direct[i].rho == rhos[i]);
      CHECK(direct[i].box == simplex[i].box);
      CHECK(direct[i].critical == simplex[i].critical);
    }
  }
}

TEST_CASE("TheSetIsCriticalAndSmallestWithoutTies") {
  std::mt19937 random(3);
  const std::size_t n = 8;
  for (int trial = 0; trial < 100; ++trial) {
    const bool ties = trial % 2 == 0;
    const double rho = 1 / (trial % 3 + 0.5);
    const auto table = SolutionTable::from_rows(2, random_values(random, 2 * n, ties ? 3 : 1'000'000'000));
    const BoxRegion region = region_of(table, rho);
    CHECK(is_critical(table, region.critical, rho));
    for (unsigned mask = 1; !ties && mask < 1U << n; ++mask) {
      std::vector<std::size_t> subset;
      for (std::size_t i = 0; i < n; ++i) {
        if ((mask >> i & 1U) != 0) subset.push_back(i);
      }
      if (subset.size() < region.complexity()) CHECK_FALSE(is_critical(table, subset, rho));
    }
  }
}

TEST_CASE("AConstantMeasureCostsNothing") {
  SolutionTable table(50, 2);
  for (std::size_t i = 0; i < 50; ++i) table.set(i, Values{static_cast<double>(i), 1});
  CHECK(region_of(table, 2).complexity() == 2);
  CHECK(region_of(table, 0.4).complexity() == 6);
  CHECK(region_of(SolutionTable(50, 3), 0.4).complexity() == 3);
}

TEST_CASE("IntervalsEncloseTheExactBoxAndGiveItACriticalSet") {
  std::mt19937 random(4);
  for (int trial = 0; trial < 300; ++trial) {
    const Values exact = random_values(random, 60, trial % 2 == 0 ? 6 : 100);
    Values lower = exact;
    Values upper = exact;
    for (double& value : lower) value -= static_cast<double>(random() % 3);
    for (double& value : upper) value += static_cast<double>(random() % 3);
    const double rho = 1 / (trial % 17 + 0.5);
    const auto truth = SolutionTable::from_rows(2, exact);
    const auto intervals = SolutionTable::from_rows(2, lower, upper);
    const Box box = region_of(truth, rho).box;
    const BoxRegion region = region_of(intervals, rho);
    CHECK(Box{region.box.lower, region.inner.lower}.contains(box.lower));
    CHECK(Box{region.inner.upper, region.box.upper}.contains(box.upper));
    CHECK(is_critical(truth, region.critical, rho));
    CHECK(box_regions(intervals, {&rho, 1}, LpSolver::kGlpk).front().inner == region.inner);
  }
}

TEST_CASE("ATableTurnsToIntervalsAndBack") {
  SolutionTable table(2, 1);
  table.set(0, Values{3});
  table.set(1, Values{1}, Values{2});
  CHECK_FALSE(table.exact());
  CHECK(table.upper(0)[0] == 3);
  table.set(1, Values{1.5});
  CHECK(table.exact());
}

TEST_CASE("DefaultRhosDescendAndNeverCollapse") {
  for (const std::size_t n : {2, 3, 5, 20, 45, 100, 100'000}) {
    const Values rhos = default_rhos(n);
    CHECK(rhos.front() == 2);
    CHECK(rhos.size() == std::min<std::size_t>(10, n / 5 + 1));
    CHECK(std::ranges::adjacent_find(rhos, std::less_equal()) == rhos.end());
    CHECK(2 * (samples_beyond_face(rhos.back()) + 1) <= n);
  }
}

TEST_CASE("BadInputIsRefused") {
  CHECK_THROWS_AS((void)SolutionTable::from_rows(1, {NAN}), std::invalid_argument);
  CHECK_THROWS_AS((void)SolutionTable::from_rows(1, {2}, {1}), std::invalid_argument);
  CHECK_THROWS_AS((void)SolutionTable::from_rows(2, {1, 2, 3}), std::invalid_argument);
  CHECK_THROWS_AS(region_of(SolutionTable(0, 1), 2), std::invalid_argument);
  for (const double rho : {0.0, -1.0, std::nan("")}) {
    CHECK_THROWS_AS(region_of(SolutionTable(4, 1), rho), std::invalid_argument);
  }
}

}  // namespace
}  // namespace ratebound
