// The kernels of an implicit step, and the solvers on them, against dense matrices.
#include "engine/kernels/shifted_systems.h"

#include <Eigen/Dense>
#include <random>

#include "engine/transient/gmres.h"
#include "engine/transient/recycling.h"
#include "tests/model_checks.h"

namespace ratebound {
namespace {

// D - A is diagonally dominant by `shift`, and the pivots are the diagonal.
struct ShiftedSystem {
  static constexpr std::uint32_t kRows = 60, kValues = 9;

  explicit ShiftedSystem(std::size_t lanes) : width(lanes), table(kValues, lanes) {
    for (double& value : table) value = std::uniform_real_distribution(0.1, 1.0)(random);
    for (std::uint32_t row = 0; row < kRows; ++row) {
      for (std::uint32_t column = 0; column < kRows; ++column) {
        if (column == row) matrix.middle.push_back(matrix.pattern.entries.size());
        if (column != row && random() % 10 == 0)
          matrix.pattern.entries.emplace_back(column, random() % kValues);
      }
      matrix.pattern.end_row();
    }
    matrix.table = &table;
    matrix.diagonal = PreciseVector(kRows, width);
    matrix.inverse_pivots = zeros();
    set_shift(1);
  }

  void set_shift(double shift) {
    for (std::size_t lane = 0; lane < width; ++lane) {
      const Eigen::VectorXd sums = rates(lane).rowwise().sum();
      for (std::uint32_t row = 0; row < kRows; ++row)
        matrix.inverse_pivots[row][lane] = 1 / (matrix.diagonal.head[row][lane] = sums[row] + shift);
    }
  }

  [[nodiscard]] LaneVector zeros() const { return {kRows, width}; }
  LaneVector random_vector() {
    LaneVector v = zeros();
    for (double& value : v) value = std::uniform_real_distribution(-1.0, 1.0)(random);
    return v;
  }

  [[nodiscard]] Eigen::MatrixXd rates(std::size_t lane) const {
    Eigen::MatrixXd a = Eigen::MatrixXd::Zero(kRows, kRows);
    for (std::uint32_t row = 0; row < kRows; ++row) {
      for (const Entry& entry : matrix.pattern.row(row)) a(row, entry.column()) = table[entry.value()][lane];
    }
    return a;
  }
  [[nodiscard]] Eigen::MatrixXd dense(std::size_t lane) const {
    return Eigen::MatrixXd(column(matrix.diagonal.head, lane).asDiagonal()) - rates(lane);
  }
  static Eigen::VectorXd column(const LaneVector& v, std::size_t lane) {
    return Eigen::VectorXd::NullaryExpr(kRows, [&](Eigen::Index row) { return v[row][lane]; });
  }

  std::mt19937 random{1};
  std::size_t width;
  LaneVector table;
  ShiftedMatrix matrix;
};

template <class Work>
void on_shifted_systems(Work work) {
  on_each_target([&] {
    for (const std::size_t width : {std::size_t{1}, kLanes}) {
      ShiftedSystem system(width);
      work(system);
    }
  });
}

TEST_CASE("HalfSweepsMatchDenseTriangularSolves") {
  on_shifted_systems([](ShiftedSystem& system) {
    const LaneVector v = system.random_vector();
    PerLane scale{};
    scale.fill(3);
    for (const Halves halves : {Halves::kLower, Halves::kUpper, Halves::kBoth}) {
      LaneVector z = system.zeros(), w = z;
      sweep_halves(system.matrix, halves, scale, v.begin(), z.begin(), w.begin());
      for (std::size_t lane = 0; lane < system.width; ++lane) {
        const Eigen::MatrixXd m = system.dense(lane), lower = m.triangularView<Eigen::Lower>(),
                              upper = m.triangularView<Eigen::Upper>();
        Eigen::VectorXd expected = 3 * ShiftedSystem::column(v, lane);
        if (halves != Halves::kLower) expected = upper.inverse() * expected;
        if (halves == Halves::kBoth) expected = m * expected;
        if (halves != Halves::kUpper) expected = m.diagonal().cwiseProduct(lower.inverse() * expected);
        CHECK((ShiftedSystem::column(halves == Halves::kUpper ? z : w, lane) - expected).norm() < 1e-12);
      }
    }
  });
}

TEST_CASE("FusedUpdatesAndNormsMatchDenseVectors") {
  on_shifted_systems([](ShiftedSystem& system) {
    const LaneVector x = system.random_vector(), before = system.random_vector(),
                     other = system.random_vector();
    const PerLane factor{2, -1, 0.5, 0, 3, 7, -4, 1};
    for (const bool with_itself : {false, true}) {
      LaneVector y = before;
      const LaneVector& next = with_itself ? y : other;
      const PerLane dots =
          add_scaled_and_dot(factor, x.begin(), y.begin(), next.begin(), y.rows(), y.width());
      const Norms norms = norms_of(y);
      for (std::size_t lane = 0; lane < system.width; ++lane) {
        const auto column = [&](const LaneVector& v) { return ShiftedSystem::column(v, lane); };
        CHECK((column(before) + factor[lane] * column(x) - column(y)).norm() < 1e-13);
        CHECK(dots[lane] == doctest::Approx(column(y).dot(column(next))).epsilon(1e-12));
        CHECK(norms.sum[lane] == doctest::Approx(column(y).lpNorm<1>()).epsilon(1e-13));
        CHECK(norms.largest[lane] == column(y).lpNorm<Eigen::Infinity>());
      }
    }
  });
}

TEST_CASE("GmresShrinksEachLanesResidualToItsShare") {
  on_shifted_systems([](ShiftedSystem& system) {
    const LaneVector b = system.random_vector();
    const auto iterations_for = [&](double wanted) {
      PerLane share{};
      share.fill(wanted);
      LaneVector x = system.zeros();
      const std::size_t iterations = Gmres().solve(system.matrix, b, share, x, {});
      for (std::size_t lane = 0; lane < system.width; ++lane) {
        const Eigen::VectorXd side = ShiftedSystem::column(b, lane);
        // The share is that of the preconditioned residual, which is within a small factor of this one.
        CHECK((system.dense(lane) * ShiftedSystem::column(x, lane) - side).norm() <
              10 * wanted * side.norm());
      }
      return iterations;
    };
    CHECK(iterations_for(1e-3) < iterations_for(1e-11));
  });
}

TEST_CASE("PreciseResidualsSeeWhatDoublesRoundAway") {
  on_shifted_systems([](ShiftedSystem& system) {
    const LaneVector x = system.random_vector();
    PreciseVector r(x.rows(), x.width());
    subtract_product(system.matrix, x, r);
    for (std::size_t lane = 0; lane < system.width; ++lane)
      CHECK(
          (ShiftedSystem::column(r.head, lane) + system.dense(lane) * ShiftedSystem::column(x, lane)).norm() <
          1e-13);

    // x = high + low exactly, so the three products cancel.
    LaneVector high = x, low = x;
    for (std::size_t i = 0; i < x.rows() * x.width(); ++i) {
      high.begin()[i] = -static_cast<double>(static_cast<float>(x.begin()[i]));
      low.begin()[i] = -x.begin()[i] - high.begin()[i];
    }
    subtract_product(system.matrix, high, r);
    subtract_product(system.matrix, low, r);
    CHECK(std::ranges::max(norms_of(r.head).largest) < 1e-29);
    add_precisely({1, 1e-20}, x, nullptr, r);
    add_precisely({-1}, x, nullptr, r);
    const std::array<Entry, 1> entries{Entry(7, 2)};
    CHECK(precise_dot(entries, system.table, r)[0].head / (1e-20 * x[7][0] * system.table[2][0]) ==
          doctest::Approx(1).epsilon(1e-6));
  });
}

TEST_CASE("ARecycledSideNeedsNoIterationEvenAfterAShift") {
  on_shifted_systems([](ShiftedSystem& system) {
    Recycler recycler;
    PerLane share{};
    share.fill(1e-11);
    const LaneVector b = system.random_vector();
    LaneVector x = system.zeros();
    CHECK(recycler.solve(system.matrix, b, share, x, {}) > 0);
    for (std::size_t lane = 0; lane < system.width; ++lane)
      CHECK((system.dense(lane) * ShiftedSystem::column(x, lane) - ShiftedSystem::column(b, lane)).norm() <
            1e-9);

    system.set_shift(0.25);
    recycler.adapt_to(system.matrix);
    PreciseVector side(x.rows(), x.width());
    subtract_product(system.matrix, x, side);
    LaneVector opposite = system.zeros();
    CHECK(recycler.solve(system.matrix, side.head, share, opposite, {}) == 0);
    for (std::size_t lane = 0; lane < system.width; ++lane)
      CHECK((ShiftedSystem::column(opposite, lane) + ShiftedSystem::column(x, lane)).norm() < 1e-13);
  });
}

}  // namespace
}  // namespace ratebound
