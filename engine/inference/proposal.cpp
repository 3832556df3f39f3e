#include "engine/inference/proposal.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "engine/sampling/laws.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr double kFreedom = 4;
constexpr double kShareOfGuards = 0.1, kWidthOfAGuard = 2;
constexpr double kShareOfANewComponent = 0.1, kWidthOfANewComponent = 0.7;
constexpr double kWidestAxis = 5;  // A mode may be flat at its very top.

Eigen::MatrixXd root_of(const Eigen::MatrixXd& scale) { return scale.llt().matrixL(); }

double log_sum(double a, double b) {
  const double larger = std::max(a, b);
  return larger == -kInfinity ? larger : larger + std::log1p(std::exp(-std::abs(a - b)));
}

}  // namespace

double Proposal::Component::log_density(const BlockPoint& point) const {
  if (point.stratum != stratum) return -kInfinity;
  const double distance = root.triangularView<Eigen::Lower>().solve(point.coordinates - centre).squaredNorm();
  return log_height - (kFreedom + static_cast<double>(centre.size())) / 2 * std::log1p(distance / kFreedom);
}

Proposal::Proposal(std::span<const PosteriorMode> modes) {
  for (const PosteriorMode& mode : modes) {
    Eigen::MatrixXd axes = mode.summit.axes;
    for (Eigen::Index i = 0; i < axes.cols(); ++i)
      axes.col(i) *= std::min(1., kWidestAxis / axes.col(i).norm());
    const Eigen::MatrixXd root = root_of(axes * axes.transpose());
    const double share = std::exp(mode.log_mass() - modes[0].log_mass());
    components_.push_back({mode.stratum, share, mode.summit.point, root});
    components_.push_back({mode.stratum, std::sqrt(share), mode.summit.point, kWidthOfAGuard * root, true});
  }
  set_shares();
}

void Proposal::set_shares() {
  std::array<double, 2> sums{};
  for (const Component& each : components_) sums[each.is_guard ? 1 : 0] += each.share;
  for (Component& each : components_) {
    each.share *= each.is_guard ? kShareOfGuards / sums[1] : (1 - kShareOfGuards) / sums[0];
    each.log_height = std::log(each.share) - each.root.diagonal().array().log().sum();
  }
}

BlockPoint Proposal::draw(UniformSequence& random) const {
  auto chosen = components_.begin();
  for (double rest = random.next(); (rest -= chosen->share) > 0 && chosen + 1 != components_.end();) ++chosen;
  Eigen::VectorXd scores(chosen->centre.size());
  for (double& score : scores) score = NormalLaw::with_below(random.next());
  const double chi_squared = -2 * std::log(random.next() * random.next());
  return {chosen->stratum, chosen->centre + chosen->root * scores * std::sqrt(kFreedom / chi_squared)};
}

double Proposal::log_density(const BlockPoint& point) const {
  double sum = -kInfinity;
  for (const Component& each : components_) sum = log_sum(sum, each.log_density(point));
  return sum;
}

void Proposal::adapt(std::span<const BlockPoint> points, std::span<const double> weights,
                     const BlockPoint& worst) {
  std::vector<double> totals(points.size(), -kInfinity);
  for (const Component& each : components_) {
    for (std::size_t i = 0; i < points.size() && !each.is_guard; ++i)
      totals[i] = log_sum(totals[i], each.log_density(points[i]));
  }
  const Eigen::Index size = worst.coordinates.size();
  for (Component& each : components_) {
    if (each.is_guard) continue;
    double mass = 0, squares = 0;
    Eigen::VectorXd shift = Eigen::VectorXd::Zero(size);
    Eigen::MatrixXd moments = Eigen::MatrixXd::Zero(size, size);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double weight = weights[i] * std::exp(each.log_density(points[i]) - totals[i]);
      const Eigen::VectorXd offset = points[i].coordinates - each.centre;
      mass += weight;
      squares += weight * weight;
      shift += weight * offset;
      moments += weight * offset * offset.transpose();
    }
    each.share = 0.9 * mass + 0.1 * each.share;
    if (!(squares > 0)) continue;
    // With few effective draws, it stays nearly as it was.
    const double draws = mass * mass / squares, trust = draws / (draws + static_cast<double>(size) + 3);
    shift /= mass;
    each.centre += trust * shift;
    each.root = root_of(trust * (moments / mass - shift * shift.transpose()) +
                        (1 - trust) * each.root * each.root.transpose());
  }
  const Component nearest =
      std::ranges::max(components_, {}, [&](const Component& each) { return each.log_density(worst); });
  components_.push_back(
      {worst.stratum, kShareOfANewComponent, worst.coordinates, kWidthOfANewComponent * nearest.root});
  set_shares();
}

}  // namespace ratebound
