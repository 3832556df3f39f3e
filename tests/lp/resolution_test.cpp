#include "lp/resolution.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <random>

#include "lp/box_region.h"
#include "lp/directed_rounding.h"

namespace ratebound {
namespace {

constexpr double kEpsilon = 1e-6;
constexpr double kFloor = 1e-12;

TEST_CASE("DirectedRoundingGivesTheNeighboursOfTheIntegerResult") {
  std::mt19937_64 random(1);
  const auto expect_neighbours = [](double down, std::int64_t exact, double up) {
    CHECK(static_cast<std::int64_t>(down) <= exact);
    CHECK(static_cast<std::int64_t>(up) >= exact);
    CHECK(up == (static_cast<std::int64_t>(down) == exact ? down : upwards::next(down)));
  };
  for (int trial = 0; trial < 500; ++trial) {
    const auto a = static_cast<std::int64_t>(random()) >> 33, b = static_cast<std::int64_t>(random()) >> 36;
    const auto x = static_cast<double>(a), y = static_cast<double>(b);
    expect_neighbours(downwards::multiply(x, y), a * b, upwards::multiply(x, y));
    expect_neighbours(downwards::add(x * 0x1p26, y), a * (1 << 26) + b, upwards::add(x * 0x1p26, y));
  }
  CHECK(upwards::multiply(1e-200, 1e-200) > 0);
  CHECK(downwards::multiply(1e-200, 1e-200) == 0);
  CHECK(std::isfinite(downwards::add(1e308, 1e308)));
}

TEST_CASE("CellsPartitionTheNumbersAndKeepTheirDigits") {
  std::mt19937 random(2);
  std::uniform_real_distribution exponent(-320., 308.), near(-17., 0.);
  for (const double epsilon : {0.9, kEpsilon, 1e-13, 1e-20}) {
    const Grid grid(epsilon);
    for (int trial = 0; trial < 600; ++trial) {
      const double sign = trial % 2 == 0 ? 1 : -1;
      const double value =
          trial % 3 == 0 ? sign * std::pow(10, exponent(random)) : 1 + sign * std::pow(10, near(random));
      const GridCell cell = grid.cell_of(value);
      CAPTURE(value);
      CHECK((cell.contains(value) && grid.cell_of(cell.first) == cell && grid.cell_of(cell.last) == cell));
      CHECK(grid.cell_of(upwards::next(cell.last)).first > cell.last);
      CHECK(cell.last - cell.first <= epsilon * std::abs(value) / 4);
      CHECK(cell.last - cell.first <= std::cbrt(epsilon * epsilon) * std::abs(1 - value));
    }
    for (const double point : {0., 1., HUGE_VAL}) CHECK(grid.cell_of(point) == GridCell{point, point});
  }
}

TEST_CASE("RoundNumbersLieWellInsideTheirCells") {
  for (const double epsilon : {1e-3, kEpsilon, 1e-9}) {
    for (const double value : {0.5, 0.25, 0.75, 0.9375, 2., 3., 1000., 1e7, -1., -0.5}) {
      const auto [first, last] = Grid(epsilon).cell_of(value);
      CHECK(std::min(value - first, last - value) > epsilon * std::abs(value) / 1000);
    }
  }
}

// A table of true values, and one that is off by as much as the resolution allows.
struct NoisyTable {
  NoisyTable(std::mt19937& random, std::size_t samples, std::size_t measures) {
    // Where ties, lines, zones and the limit of a narrow extent are.
    const std::array centres{0., 4e-12, 0.3, Grid(kEpsilon).cell_of(0.3).last, 1 - 4e-6, 1.};
    std::uniform_real_distribution unit(-1., 1.);
    std::vector<double> values(samples * measures), noisy = values;
    for (std::size_t r = 0; r < measures; ++r) {
      const double centre = centres[random() % centres.size()], accuracy = kEpsilon * centre + kFloor;
      const double error = accuracy * std::array{1e-4, 0.1, 0.9}[random() % 3];
      const double spread = accuracy * std::array{0., 1e-4, 0.3, 9., 1e4}[random() % 5];
      MeasureResolution& measure = resolution.measures.emplace_back(MeasureResolution{true, {0, 1}});
      for (std::size_t i = r; i < values.size(); i += measures) {
        values[i] = std::clamp(centre + spread * unit(random), 0., 1.);
        noisy[i] = values[i] + 0.99 * error * (random() % 2 == 0 ? 1 : unit(random));
        measure.errors.cover(noisy[i], error, kEpsilon);
      }
      resolution.reference.push_back(reference_cells({&noisy[r], 1}, {&error, 1}, resolution));
    }
    truth = SolutionTable::from_rows(measures, values);
    computed = SolutionTable::from_rows(measures, noisy);
    without_errors = resolution;
    for (MeasureResolution& measure : without_errors.measures) measure.errors = {};
  }

  Resolution resolution{.epsilon = kEpsilon, .floor = kFloor, .reference_row = 0};
  Resolution without_errors;
  SolutionTable truth, computed;
};

// The size of the smallest set that meets the theorem's definition, by trying all.
std::size_t least_critical(const NoisyTable& table, const Box& box, std::size_t k) {
  const std::vector<PossibleGrids> grids = possible_grids(table.truth, table.without_errors);
  unsigned needed = std::ranges::all_of(grids, &PossibleGrids::surely_plain) ? 0 : 1;
  std::vector<unsigned> supporters(2 * grids.size());
  for (std::size_t i = 0; i < table.truth.samples(); ++i) {
    if (!box.contains(table.truth.lower(i))) needed |= 1U << i;
    for (std::size_t r = 0; r < grids.size(); ++r) {
      REQUIRE(grids[r].grids.size() == 1);
      const GridCell cell = grids[r].grids[0].cell_of(table.truth.lower(i)[r]);
      if (cell.first <= box.lower[r]) supporters[2 * r] |= 1U << i;
      if (cell.last >= box.upper[r]) supporters[2 * r + 1] |= 1U << i;
    }
  }
  std::size_t least = table.truth.samples();
  for (unsigned set = 0; set < 1U << table.truth.samples(); ++set) {
    const auto is_supported = [&](unsigned face) { return std::popcount(face & set) > static_cast<int>(k); };
    if ((set & needed) == needed && std::ranges::all_of(supporters, is_supported))
      least = std::min<std::size_t>(least, std::popcount(set));
  }
  return least;
}

TEST_CASE("WhateverTheErrorsTheBoxHoldsTheIdealOneAndCountsNoLess") {
  std::mt19937 random(3);
  for (int trial = 0; trial < 2000; ++trial) {
    CAPTURE(trial);
    const NoisyTable table(random, 9, 1 + trial % 3);
    const std::size_t k = trial % 2;
    const std::array rho{1 / (static_cast<double>(k) + 0.5)};
    const Box ideal = box_regions(table.truth, table.without_errors, rho)[0].box;
    const BoxRegion region = box_regions(table.computed, table.resolution, rho)[0];
    CHECK((region.box.contains(ideal.lower) && region.box.contains(ideal.upper)));
    CHECK(region.complexity() >= least_critical(table, ideal, k));
    CHECK(region.complexity() <= 2 * table.truth.measures() * (k + 1) + 1);
    CHECK((std::ranges::min(region.box.lower) >= 0 && std::ranges::max(region.box.upper) <= 1));
    if (!std::ranges::all_of(possible_grids(table.truth, table.without_errors), &PossibleGrids::surely_plain))
      CHECK(needs_reference(table.computed, table.resolution));
  }
}

TEST_CASE("AFaceInDoubtCostsNoMoreThanItCanNeed") {
  SolutionTable table(60, 2);
  for (std::size_t i = 0; i < 60; ++i) {
    const auto value = static_cast<double>(i);
    table.set(i, std::array{value, 0.}, std::array{value, 1.});
  }
  // Three samples for each of four faces. The second measure's could be any.
  CHECK(box_regions(table, std::array{0.4})[0].complexity() == 12);
}

TEST_CASE("AnEntryMayLeaveItsDomainOnlyByItsError") {
  const Resolution resolution{.measures = {{}, {.domain = {0, 1}, .errors = {.largest = 0.125}}}};
  const auto fits = [&](double lower, double upper) {
    return lies_in_domains(SolutionTable::from_rows(2, {-HUGE_VAL, 0.5, 7, lower}, {9, 0.5, HUGE_VAL, upper}),
                           resolution);
  };
  CHECK(fits(-0.125, 1.125));
  CHECK_FALSE(fits(-0.25, 1));
  CHECK_FALSE(fits(0, 1.25));
}

TEST_CASE("TheEnvelopeCoversEachErrorAndKeepsSmallValuesSharp") {
  ErrorEnvelope envelope;
  envelope.cover(0.5, 1e-10, kEpsilon);
  envelope.cover(1e-15, 1e-22, kEpsilon);
  CHECK(envelope.at(0.5) == 1e-10);
  CHECK((envelope.at(1e-15) >= 1e-22 && envelope.at(1e-15) < 2e-22));
  envelope.cover(0, 1e-30, kEpsilon);
  CHECK(envelope.at(0) == 1e-30);
}

}  // namespace
}  // namespace ratebound
