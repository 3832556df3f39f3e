#include "engine/inference/ascent.h"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "engine/study/threads.h"

namespace ratebound {
namespace {

constexpr double kDifferenceStep = 1e-3, kLongestStep = 2, kShortestShare = 1e-6;
constexpr int kRoundsOfAGuess = 12;
constexpr double kLeastGain = 1e-8, kLeastCurvature = 1e-4;
constexpr int kMostNewtonSteps = 200;

struct Slopes {
  Eigen::VectorXd gradient;
  Eigen::MatrixXd curvature;  // Minus the Hessian.
};

// At the edge of the domain, a coordinate can only move away from it.
Slopes slopes_at(const Landscape& height_at, const Summit& here, bool with_mixed) {
  const Eigen::Index size = here.point.size();
  // The rise after a step forward in coordinates i and j is at (i, j) for i <= j, and backward at (j + 1, i).
  Eigen::MatrixXd rise = Eigen::MatrixXd::Constant(size + 1, size, NAN);
  for_each_in_parallel(rise.size(), [&](std::size_t entry) {
    const auto row = static_cast<Eigen::Index>(entry) / size,
               column = static_cast<Eigen::Index>(entry) % size;
    const bool is_forward = row <= column;
    if (!with_mixed && row != column && row != column + 1) return;
    Eigen::VectorXd step = Eigen::VectorXd::Zero(size);
    step[is_forward ? row : row - 1] = step[column] = is_forward ? kDifferenceStep : -kDifferenceStep;
    rise(row, column) = height_at(here.point + step) - here.height;
  });
  const auto bend = [&](Eigen::Index i, Eigen::Index j) {
    return -(rise(i, j) + rise(j + 1, i)) / (kDifferenceStep * kDifferenceStep);
  };
  Slopes slopes{Eigen::VectorXd(size), Eigen::MatrixXd::Zero(size, size)};
  for (Eigen::Index i = 0; i < size; ++i) {
    const double ahead = rise(i, i), behind = rise(i + 1, i);
    if (!std::isfinite(ahead + behind)) {
      const double steepness = std::max(std::abs(std::max(ahead, behind)) / kDifferenceStep, 1.);
      slopes.gradient[i] = (std::max(ahead, 0.) - std::max(behind, 0.)) / kDifferenceStep;
      slopes.curvature(i, i) = std::isfinite(steepness) ? steepness * steepness : 1;
      continue;
    }
    slopes.gradient[i] = (ahead - behind) / (2 * kDifferenceStep);
    slopes.curvature(i, i) = bend(i, i);
    for (Eigen::Index j = i + 1; j < size; ++j) {
      const double mixed = (bend(i, j) - bend(i, i) - bend(j, j)) / 2;
      slopes.curvature(i, j) = slopes.curvature(j, i) = std::isfinite(mixed) ? mixed : 0;
    }
  }
  return slopes;
}

// The update of Broyden, Fletcher, Goldfarb and Shanno, after a step that has lowered the gradient by `fall`.
void correct_axes(const Eigen::VectorXd& step, const Eigen::VectorXd& fall, Eigen::MatrixXd& axes) {
  const double bend = step.dot(fall);
  if (!(bend > 0)) return;
  const Eigen::MatrixXd kept = axes - step * (fall.transpose() * axes) / bend;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(kept * kept.transpose() +
                                                              step * step.transpose() / bend);
  if (solver.eigenvalues().minCoeff() > 0)
    axes = solver.eigenvectors() * solver.eigenvalues().cwiseSqrt().asDiagonal();
}

// Returns whether it has found a higher point along the step.
bool move_along(const Landscape& height_at, const Eigen::VectorXd& step, Summit& here) {
  const auto try_share = [&](double share, const Eigen::VectorXd& from) {
    const Eigen::VectorXd point = from + share * step;
    const double height = height_at(point);
    if (!(height > here.height)) return false;
    here.point = point;
    here.height = height;
    return true;
  };
  const Eigen::VectorXd from = here.point;
  const double longest = kLongestStep / step.cwiseAbs().maxCoeff(), first = std::min(1., longest);
  for (double share = first; share > kShortestShare * first; share /= 3) {
    if (!try_share(share, from)) continue;
    if (share == 1 && longest > 1.5) try_share(1.5, from);  // Far from the top, Newton's steps are short.
    return true;
  }
  return false;
}

}  // namespace

Summit ascend(const Landscape& height_at, Summit here, const std::function<bool(const Summit&)>& is_known) {
  here.height = height_at(here.point);
  Eigen::VectorXd step, gradient;
  // Measuring the curvature takes most of the time, so it is done at first, at last, and
  // where steps go badly.
  for (int round = 0, since = here.axes.size() == 0 ? kRoundsOfAGuess : 0;
       round < kMostNewtonSteps && here.point.size() > 0 && !(is_known && is_known(here)); ++round, ++since) {
    const bool measures = since >= kRoundsOfAGuess || here.point.size() < 3;
    const Slopes slopes = slopes_at(height_at, here, measures);
    if (measures) {
      since = 0;
      // Along an axis that curves upward, the step still goes uphill.
      const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(slopes.curvature);
      here.axes =
          solver.eigenvectors() *
          solver.eigenvalues().cwiseAbs().cwiseMax(kLeastCurvature).cwiseSqrt().cwiseInverse().asDiagonal();
    } else if (round > 0) {
      correct_axes(step, gradient - slopes.gradient, here.axes);
    }
    gradient = slopes.gradient;
    const Eigen::VectorXd scores = here.axes.transpose() * gradient, from = here.point;
    const double gain = scores.squaredNorm() / 2;
    const bool is_done = gain == 0 || !move_along(height_at, here.axes * scores, here) || gain < kLeastGain;
    if (measures && is_done) break;
    if (is_done) since = kRoundsOfAGuess;
    step = here.point - from;
  }
  return here;
}

}  // namespace ratebound
