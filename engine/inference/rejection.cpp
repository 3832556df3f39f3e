#include "engine/inference/rejection.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/study/threads.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr int kMostRounds = 16;
// Of the largest weight over the mean one. What is good enough grows with the rounds that are spent.
constexpr double kGoodRatio = 3, kWorstRatio = 500;
constexpr double kCeiling = 2, kIntolerableExcess = 10;

class Trials {
 public:
  Trials(const PosteriorBlock& block, std::uint64_t key, const Monitor& monitor)
      : block_(block), key_(key), monitor_(monitor) {}

  // Draws further points, to which `latest` and `weights` then refer.
  void add(const Proposal& proposal, std::size_t count) {
    const std::size_t first = points_.size();
    points_.resize(first + count);
    densities_.resize(first + count);
    weights.resize(count);
    for_each_in_parallel(count, [&](std::size_t i) {
      UniformSequence random(random_word(key_, first + i));
      const BlockPoint& point = points_[first + i] = proposal.draw(random);
      densities_[first + i] = std::fmax(block_.log_density(point), -kInfinity);
      weights[i] = densities_[first + i] - proposal.log_density(point);
    });
    monitor_.show({"covering the posterior", static_cast<double>(points_.size()), 0, "points"});
    const double largest = std::ranges::max(weights);
    for (double& weight : weights) weight = std::exp(weight - largest);
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.);
    for (double& weight : weights) weight /= sum;
    latest = std::span(points_).last(count);
    // All earlier points are witnesses too, which a later proposal might never visit again.
    std::vector<double> all(points_.size());
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = densities_[i] - proposal.log_density(points_[i]);
    const auto heaviest = std::ranges::max_element(all);
    worst = points_[heaviest - all.begin()];
    log_largest = *heaviest;
    ratio = std::exp(log_largest - largest) * static_cast<double>(count) / sum;
  }

  std::span<const BlockPoint> latest;
  std::vector<double> weights;  // They add up to 1.
  BlockPoint worst;
  double log_largest = 0, ratio = 0;

 private:
  const PosteriorBlock& block_;
  std::uint64_t key_;
  const Monitor& monitor_;
  std::vector<BlockPoint> points_;
  std::vector<double> densities_;
};

}  // namespace

RejectionSampler::RejectionSampler(const PosteriorBlock& block, std::span<const PosteriorMode> modes,
                                   std::uint64_t key, const Monitor& monitor)
    : block_(block), proposal_(modes) {
  const std::size_t count = 400 + 200 * block.smooth.size();
  Trials trials(block, key, monitor);
  for (int round = 0;; ++round) {
    const double good = round < kMostRounds ? kGoodRatio * std::pow(1.25, round) : kWorstRatio;
    trials.add(proposal_, count);
    if (trials.ratio <= good) trials.add(proposal_, 2 * count);  // Fresh points must confirm it.
    if (trials.ratio <= good) break;
    if (round == kMostRounds || std::isnan(trials.ratio)) give_up();
    proposal_.adapt(trials.latest, trials.weights, trials.worst);
  }
  log_ceiling_ = trials.log_largest + std::log(kCeiling);
  for (std::size_t i = 0; i < trials.latest.size(); ++i) {
    if (trials.weights[i] == 0) continue;
    trial_values_.push_back(block.values_at(trials.latest[i]));
    trial_weights_.push_back(trials.weights[i]);
  }
}

void RejectionSampler::give_up() const {
  std::vector<std::string> names;
  names.reserve(block_.smooth.size());
  for (const Unknown& unknown : block_.smooth) names.push_back(unknown.parameter.name);
  throw LimitError(
      fmt::format("there are no independent draws of {}: their posterior has many modes or a long ridge, "
                  "which the proposal cannot cover. "
                  "Give them narrower priors with {}, or fix some with {}",
                  fmt::join(names, ", "), mention(Option::kParam), mention(Option::kConst)));
}

std::vector<double> RejectionSampler::draw(std::uint64_t key) const {
  for (UniformSequence random(key);;) {
    const BlockPoint point = proposal_.draw(random);
    const double log_chance = block_.log_density(point) - proposal_.log_density(point) - log_ceiling_;
    if (log_chance > std::log(kIntolerableExcess)) give_up();
    if (std::log(random.next()) < log_chance) return block_.values_at(point);
  }
}

std::array<double, 3> RejectionSampler::points_of(std::size_t position) const {
  std::vector<std::pair<double, double>> weighted(trial_values_.size());
  for (std::size_t i = 0; i < weighted.size(); ++i)
    weighted[i] = {trial_values_[i][position], trial_weights_[i]};
  std::ranges::sort(weighted);
  std::array points{0.05, 0.5, 0.95};
  for (double& point : points) {
    auto each = weighted.begin();
    for (double rest = point; (rest -= each->second) > 0 && each + 1 != weighted.end();) ++each;
    point = each->first;
  }
  return points;
}

}  // namespace ratebound
