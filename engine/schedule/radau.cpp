#include "engine/schedule/radau.h"

#include <Eigen/Dense>
#include <boost/math/quadrature/gauss.hpp>

namespace ratebound {
namespace {

using Square = Eigen::Matrix<long double, kStages, kStages>;
using Places = std::array<long double, kStages>;

// The zeros of P_s - P_(s-1) before 1 are the eigenvalues of a tridiagonal matrix (Golub and Welsch, 1969).
// Any points would give a true bound.
Places radau_places() {
  Eigen::Matrix<double, kStages - 1, kStages - 1> jacobi = decltype(jacobi)::Zero();
  for (Eigen::Index k = 0; k < jacobi.rows(); ++k) {
    const auto n = static_cast<double>(k);
    jacobi(k, k) = -1 / ((2 * n + 1) * (2 * n + 3));
    if (k > 0) jacobi(k, k - 1) = std::sqrt(n * (n + 1)) / (2 * n + 1);
  }
  const Eigen::SelfAdjointEigenSolver<decltype(jacobi)> solver(jacobi, Eigen::EigenvaluesOnly);
  Places places;
  places.fill(1);
  for (Eigen::Index k = 0; k < jacobi.rows(); ++k) places[k] = (1 + solver.eigenvalues()[k]) / 2;
  return places;
}

// Lagrange's polynomials and, by the product rule, their derivatives.
RadauNode node_at(long double place, const Places& places) {
  RadauNode node{place};
  for (std::size_t j = 0; j < kStages; ++j) {
    long double value = place / places[j], slope = 1 / places[j];
    for (std::size_t i = 0; i < kStages; ++i) {
      if (i == j) continue;
      slope = (slope * (place - places[i]) + value) / (places[j] - places[i]);
      value *= (place - places[i]) / (places[j] - places[i]);
    }
    node.value[j] = static_cast<double>(value);
    node.slope[j] = static_cast<double>(slope);
  }
  return node;
}

double absolute_sum(const std::array<double, kStages>& factors) {
  double sum = 0;
  for (const double each : factors) sum += std::abs(each);
  return sum;
}

RadauTable make_radau_table() {
  const Places places = radau_places();
  RadauTable table;
  Square slopes;
  for (Eigen::Index i = 0; i < slopes.rows(); ++i) {
    table.points[i] = node_at(places[i], places);
    for (Eigen::Index j = 0; j < slopes.cols(); ++j) slopes(i, j) = table.points[i].slope[j];
  }
  // The inverse of the slopes is a lower triangle times an upper one with a unit diagonal.
  Square lower = slopes.inverse();
  for (Eigen::Index i = 0; i < lower.rows(); ++i) {
    for (Eigen::Index j = i + 1; j < lower.cols(); ++j)
      lower.col(j) -= lower.col(i) * (lower(i, j) / lower(i, i));
  }
  const Square triangle = lower.inverse();
  for (Eigen::Index i = 0; i < lower.rows(); ++i) {
    for (Eigen::Index j = 0; j <= i; ++j) table.triangle[i][j] = static_cast<double>(triangle(i, j));
  }

  // Boost lists the nodes from the middle upwards.
  using Rule = boost::math::quadrature::gauss<long double, kGaussNodes>;
  constexpr std::size_t kMiddle = kGaussNodes / 2;
  for (std::size_t i = 0; i < kGaussNodes; ++i) {
    const std::size_t distance = i < kMiddle ? kMiddle - i : i - kMiddle;
    RadauNode& node = table.gauss[i] =
        node_at((1 + (i < kMiddle ? -1 : 1) * Rule::abscissa()[distance]) / 2, places);
    node.weight = static_cast<double>(Rule::weights()[distance] / 2);
    table.largest_value = std::max(table.largest_value, absolute_sum(node.value));
    table.largest_slope = std::max(table.largest_slope, absolute_sum(node.slope));
  }
  return table;
}

}  // namespace

const RadauTable& radau_table() {
  static const RadauTable table = make_radau_table();
  return table;
}

}  // namespace ratebound
