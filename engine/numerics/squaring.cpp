#include "engine/numerics/squaring.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "engine/numerics/poisson.h"

namespace ratebound {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Matrix step_matrix(const Subchain& part, const LaneVector& table, std::size_t lane, double rate) {
  const auto sink = static_cast<Eigen::Index>(part.size());
  Matrix step = Matrix::Identity(sink + 1, sink + 1);
  for (Eigen::Index i = 0; i < sink; ++i) {
    step(i, i) -= table[part.exit_rows[i]][lane] / rate;
    for (const Entry& entry : part.rates.row(i)) step(i, entry.column()) += table[entry.value()][lane] / rate;
    for (const Entry& entry : part.leaks.row(i)) step(i, sink) += table[entry.value()][lane] / rate;
  }
  return step;
}

}  // namespace

Propagator propagator(const Subchain& part, const LaneVector& table, std::size_t lane, double time,
                      std::span<const double> rewards, double tolerance) {
  const auto size = static_cast<Eigen::Index>(part.size());
  double rate = 1 / time;
  for (const std::uint32_t row : part.exit_rows) rate = std::max(rate, table[row][lane]);
  const int squarings = std::max(0, std::ilogb(rate) + std::ilogb(time) + 4);
  const PoissonWeights window =
      poisson_weights(rate * std::ldexp(time, -squarings), std::ldexp(tolerance / 2, -squarings));
  const PoissonTails tails(window);

  const Matrix step = step_matrix(part, table, lane, rate);
  Matrix earning = Matrix::Zero(size + 1, static_cast<Eigen::Index>(rewards.size()) / size);
  earning.topRows(size) = Eigen::Map<const Matrix>(rewards.data(), size, earning.cols());
  Matrix power = Matrix::Identity(size + 1, size + 1);
  Matrix result = Matrix::Zero(size + 1, size + 1), integrals = Matrix::Zero(size + 1, earning.cols());
  for (std::size_t k = 0; k <= window.last(); ++k) {
    result += window.at(k) * power;
    integrals += tails.above(k) / rate * (power * earning);
    power = power * step;
  }
  for (int i = 0; i < squarings; ++i) {
    integrals += result * integrals;
    result = result * result;
    const Eigen::ArrayXd sums = result.rowwise().sum();
    result.array().colwise() /= sums;
  }

  const Matrix inside = result.topLeftCorner(size, size);
  const auto stages = static_cast<double>(squarings + window.last());
  return {.size = part.size(),
          .matrix = {inside.data(), inside.data() + inside.size()},
          .integrals = {integrals.data(), integrals.data() + rewards.size()},
          .error = {kRounding * stages * static_cast<double>(size + 32),
                    std::ldexp(2 * window.tail_bound, squarings)}};
}

}  // namespace ratebound
