// Each kernel against a plain loop, on every instruction set.
#include <random>

#include "engine/kernels/banded_sweeps.h"
#include "engine/kernels/grouped_sweeps.h"
#include "engine/kernels/sweeps.h"
#include "engine/matrix/packed_floats.h"
#include "engine/study/threads.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

// Rows of every length from 0 past the unrolled ones. With few values, many rows share their rates.
struct RandomSystem {
  RandomSystem(std::uint32_t rows, std::uint32_t values, std::size_t width)
      : table(values, width), x(rows, width) {
    std::mt19937 random(rows + values);
    for (LaneVector* vector : {&table, &x}) {
      for (double& value : *vector) value = std::uniform_real_distribution(0.1, 1.0)(random);
    }
    for (std::uint32_t row = 0; row < rows; ++row) {
      for (std::size_t length = random() % 21; length > 0; --length)
        pattern.entries.emplace_back(random() % rows, random() % values);
      pattern.end_row();
      diagonal.push_back(random() % values);
    }
  }

  [[nodiscard]] double product(const LaneVector& v, std::size_t row, std::size_t lane) const {
    double sum = 0;
    for (const Entry& entry : pattern.row(row)) sum += table[entry.value()][lane] * v[entry.column()][lane];
    return sum;
  }

  LaneVector table, x;
  SparsePattern pattern;
  std::vector<std::uint32_t> diagonal;
};

template <class Work>
void on_random_systems(Work work) {
  on_each_target([&] {
    for (const std::size_t width : {std::size_t{1}, kLanes}) {
      for (const auto& [rows, values] :
           {std::pair(1U, 1U), {7U, 5U}, {1500U, 1U}, {1500U, 2U}, {9000U, 50U}}) {
        work(RandomSystem(rows, values, width));
      }
    }
  });
}

template <class Expected>
void expect_rows(const LaneVector& actual, Expected expected, double tolerance = 1e-13) {
  std::size_t wrong = 0;
  for (std::size_t row = 0; row < actual.rows(); ++row) {
    for (std::size_t lane = 0; lane < actual.width(); ++lane) {
      if (!(std::abs(actual[row][lane] - expected(row, lane)) <= tolerance * std::abs(expected(row, lane))))
        ++wrong;
    }
  }
  CHECK(wrong == 0);
}

// `product` is y = A x with an update, and `plain` its result without one.
template <class Product>
void expect_momentum(const LaneVector& plain, Product product) {
  // Even rows stay positive and odd ones turn negative.
  const auto old = [&](std::size_t row, std::size_t lane) {
    return row % 2 == 0 ? plain[row][lane] : 10 * plain[row][lane] + 1;
  };
  const auto expected = [&](std::size_t row, std::size_t lane) {
    return 1.5 * plain[row][lane] - 0.5 * old(row, lane);
  };
  LaneVector y = plain, sum(y.rows(), y.width());
  PerLane negative{};
  for (std::size_t row = 0; row < y.rows(); ++row) {
    for (std::size_t lane = 0; lane < y.width(); ++lane) {
      y[row][lane] = old(row, lane);
      negative[lane] += std::max(-expected(row, lane), 0.);
    }
  }
  const PerLane found = product(y, RowUpdate{0.25, &sum, 0.5});
  expect_rows(y, expected);
  expect_rows(sum, [&](std::size_t row, std::size_t lane) { return expected(row, lane) / 4; });
  for (std::size_t lane = 0; lane < y.width(); ++lane)
    CHECK(found[lane] == doctest::Approx(negative[lane]).epsilon(1e-11));
}

TEST_CASE("SparseProductsMatchThePlainLoop") {
  on_random_systems([](const RandomSystem& system) {
    LaneVector y = system.x;
    multiply(system.pattern, system.table, system.x, y);
    expect_rows(y, [&](std::size_t row, std::size_t lane) { return system.product(system.x, row, lane); });
    const Part some{y.rows() / 3, y.rows() - y.rows() / 5};
    LaneVector chunk(some.end - some.begin, y.width());
    multiply_rows(system.pattern, system.table, system.x, some, chunk.begin());
    expect_rows(chunk, [&](std::size_t row, std::size_t lane) {
      return system.product(system.x, some.begin + row, lane);
    });
    const PerLane dot = sparse_dot(system.pattern.entries, system.table, system.x);
    CHECK(dot[y.width() - 1] == doctest::Approx(y.lane_sums()[y.width() - 1]).epsilon(1e-12));
    add_scaled(2, system.x, y);
    expect_rows(y, [&](std::size_t row, std::size_t lane) {
      return system.product(system.x, row, lane) + 2 * system.x[row][lane];
    });
  });
}

TEST_CASE("RelaxationMatchesThePlainLoop") {
  on_random_systems([](const RandomSystem& system) {
    const std::size_t rows = system.x.rows(), width = system.x.width();
    const LaneVector reciprocals(system.table.rows(), width, 0.03);
    for (const bool descending : {false, true}) {
      LaneVector x = system.x, expected = x;
      double sum = 0;
      for (std::size_t i = 0; i < rows; ++i) {
        const std::size_t row = descending ? rows - 1 - i : i;
        for (std::size_t lane = 0; lane < width; ++lane) {
          const double step =
              0.03 * (system.x[row][lane] + system.product(expected, row, lane)) - expected[row][lane];
          expected[row][lane] += 0.9 * step;
          if (lane == 0) sum += std::abs(step);
        }
      }
      Change change;
      relax({system.pattern, system.table, system.diagonal, reciprocals, system.x, 0.9, descending},
            {0, rows}, x, change);
      expect_rows(x, [&](std::size_t row, std::size_t lane) { return expected[row][lane]; });
      CHECK(change.sum[0] == doctest::Approx(sum).epsilon(1e-12));
    }
  });
}

// The diagonals have gaps, one is there twice, and two stick out of the matrix.
TEST_CASE("BandingRowsKeepsTheProduct") {
  on_each_target([] {
    for (const std::uint32_t rows : {256U, 1003U, 120'001U}) {
      RandomSystem system(rows, 9, 1);
      CHECK_FALSE(band_rows(system.pattern, system.table));
      system.pattern = {};
      std::mt19937 random(rows);
      for (std::uint32_t row = 0; row < rows; ++row) {
        for (const int offset : {-37, -3, 0, 1, 1, 5, 100}) {
          if (row + offset < rows && random() % 5 != 0)
            system.pattern.entries.emplace_back(row + offset, random() % 9);
        }
        system.pattern.end_row();
      }
      const BandedMatrix matrix = band_rows(system.pattern, system.table).value();
      LaneVector y = system.x, twice = y, sum(rows, 1, 1);
      multiply(matrix, system.x, y, {0.5, &sum});
      multiply(matrix, y, twice);
      expect_rows(y, [&](std::size_t row, std::size_t) { return system.product(system.x, row, 0); });
      expect_rows(twice, [&](std::size_t row, std::size_t) { return system.product(y, row, 0); });
      expect_rows(sum, [&](std::size_t row, std::size_t) { return 1 + *y[row] / 2; });
      expect_momentum(y, [&](LaneVector& out, const RowUpdate& update) {
        return multiply(matrix, system.x, out, update);
      });
    }
  });
}

TEST_CASE("GroupingRowsKeepsTheProduct") {
  on_random_systems([](const RandomSystem& system) {
    const GroupedMatrix matrix = group_rows(system.pattern, system.diagonal);
    LaneVector x = system.x, y = x, sum(x.rows(), x.width(), 1);
    for (std::size_t row = 0; row < x.rows(); ++row) x.set_row(row, system.x[matrix.original_row[row]]);
    multiply(matrix, system.table, x, y, {0.5, &sum});
    const auto expected = [&](std::size_t row, std::size_t lane) {
      const std::size_t original = matrix.original_row[row];
      return system.product(system.x, original, lane) +
             system.table[system.diagonal[original]][lane] * x[row][lane];
    };
    expect_rows(y, expected);
    expect_rows(sum, [&](std::size_t row, std::size_t lane) { return 1 + expected(row, lane) / 2; });
    expect_momentum(y, [&](LaneVector& out, const RowUpdate& update) {
      return multiply(matrix, system.table, x, out, update);
    });
  });
}

TEST_CASE("SinglePrecisionKeepsTheRoundedNumbers") {
  for (const std::uint32_t rows : {1, 300, 70'000}) {  // Within a page, on the heap, and mapped.
    const LaneVector numbers = RandomSystem(rows, 1, kLanes).x;
    const PackedFloats packed(numbers);
    std::size_t right = 0;
    for (std::size_t i = 0; i < rows * kLanes; ++i) {
      const auto rounded = static_cast<float>(numbers.begin()[i]);
      right += packed[i] == rounded ? 1 : 0;
    }
    CHECK(right == rows * kLanes);
  }
}

TEST_CASE("ALoopHasTheSamePartsWhoeverHelps") {
  constexpr std::size_t kItems = 1001;
  const auto sums = [](std::size_t threads, std::size_t operations) {
    PerLane result{};
    with_threads(threads, [&] {
      result = sum_over_parts(kItems, operations, [](Part part) {
        return PerLane{static_cast<double>(part.end - part.begin), std::sqrt(static_cast<double>(part.end))};
      });
    });
    return result;
  };
  for (const std::size_t operations : {100, 10'000, 100'000, 1'000'000}) {
    const PerLane alone = sums(1, operations);
    CHECK(alone[0] == kItems);
    CHECK(sums(2, operations) == alone);
    const std::array<BusyThread, 2> both;
    CHECK(sums(2, operations) == alone);
  }
}

}  // namespace
}  // namespace ratebound
