#include "lp/face_solver.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "lp/order_statistic.h"

// GLPK gets the dual, which has one row instead of n. With y scaled by 1/rho it reads
//   maximise sum_i v_i y_i   subject to   sum_i y_i = 1/rho,  0 <= y_i <= 1.
// Every rho with the same k has the same widest optimum, so 1/rho = k + 1/2 stands for them all and has no
// ties. Then one y_i is basic, and complementary slackness puts the face at its v_i, free of rounding.

namespace ratebound {
namespace {

using Limits = std::numeric_limits<double>;

constexpr double kZoom = 1e-4;  // Well above GLPK's tolerance, so that the optimum stays in view.
constexpr int kMaxZooms = 170;  // Enough to cross the whole range of double.

// Shifts and scales values onto [-1, 1]. Clamping keeps their order, and so the optimum if that is in view.
struct View {
  double centre = 0;
  double radius = 1;

  [[nodiscard]] double scaled(double value) const { return std::clamp((value - centre) / radius, -1.0, 1.0); }
};

View view_around(std::span<const double> values) {
  double least = Limits::max();
  double most = Limits::lowest();
  for (const double value : values) {
    if (std::isinf(value)) continue;
    least = std::min(least, value);
    most = std::max(most, value);
  }
  return {std::midpoint(least, most), least < most ? std::min(most - least, Limits::max()) : 1};
}

bool is_optimal(double face, std::span<const double> values, std::size_t rank) {
  const std::size_t beyond = std::ranges::count_if(values, [&](double value) { return value > face; });
  return beyond <= rank && rank < beyond + std::ranges::count(values, face);
}

// One measure can span more orders of magnitude than GLPK resolves. So its answer is checked exactly, and if
// that fails the program is solved again, magnified around the answer.
double simplex_face(LinearProgram& dual, std::span<const double> values, std::size_t rank) {
  const double weight = static_cast<double>(rank) + 0.5;
  dual.set_row_bounds(0, {weight, weight});
  std::vector<double> costs(values.size());
  View view = view_around(values);
  for (int zoom = 0; zoom < kMaxZooms; ++zoom) {
    std::ranges::transform(values, costs.begin(), [&](double value) { return -view.scaled(value); });
    dual.set_costs(costs);
    dual.solve();
    const std::size_t basic = dual.first_basic_column();
    if (basic == values.size()) break;
    if (is_optimal(values[basic], values, rank)) return values[basic];
    if (std::isinf(values[basic])) break;
    view = {values[basic], std::max(view.radius * kZoom, 2 * Limits::denorm_min())};
  }
  throw std::runtime_error("GLPK's answer (status GLP_OPT) fails the exact test of optimality");
}

}  // namespace

FaceSolver::FaceSolver(std::size_t samples, LpSolver solver) {
  if (solver != LpSolver::kGlpk) return;
  std::vector<LinearProgram::Term> sum(samples);
  for (std::size_t i = 0; i < samples; ++i) sum[i] = {i, 1};
  dual_.emplace(samples, LinearProgram::Bounds{0, 1}).add_row(sum, {});
}

std::vector<double> FaceSolver::upper_faces(std::span<double> values, std::span<const std::size_t> ranks) {
  std::vector<double> faces(ranks.size());
  for (std::size_t i = ranks.size(); i-- > 0;) {
    if (dual_) {
      faces[i] = simplex_face(*dual_, values, ranks[i]);
    } else {  // Each selection leaves the larger values at the end, and the next searches only those.
      faces[i] = nth_smallest(values, values.size() - 1 - ranks[i]);
      values = values.last(ranks[i] + 1);
    }
  }
  return faces;
}

}  // namespace ratebound
