#include "engine/inference/modes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/sampling/laws.h"
#include "engine/study/threads.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

using Coordinates = Eigen::VectorXd;

constexpr double kDecade = std::numbers::ln10;
constexpr int kFurtherStarts = 3, kStartsToChooseFrom = 12;
constexpr std::size_t kMostModes = 24;
constexpr double kNegligibleMode = 20;  // Logarithms, like the next two.
constexpr double kFarOut = 4 * kDecade, kNegligiblePlateau = 12;

class ModeSearch {
 public:
  explicit ModeSearch(const PosteriorBlock& block) : block_(block), size_(std::ssize(block.smooth)) {}

  std::vector<PosteriorMode> run() {
    for (std::size_t stratum = 0; stratum < block_.strata(); ++stratum) {
      const bool goes_on = !modes_.empty() && climb(stratum, modes_.back().summit.point);
      if (!goes_on) climb(stratum, first_guess(stratum));
    }
    if (modes_.empty()) explain_failure();
    rank();
    require_bounds(modes_[0]);
    const PosteriorMode best = modes_[0];
    for (int start = 0; start < kFurtherStarts && size_ > 0; ++start)
      climb(best.stratum, far_from(best, start));
    // Rates that can stand in for each other give mirror images of a mode. The list grows meanwhile.
    for (std::size_t m = 0; m < modes_.size() && m < kMostModes; ++m)
      try_swaps(PosteriorMode(modes_[m]), best.summit.height);
    rank();
    if (modes_[0].summit.height != best.summit.height) require_bounds(modes_[0]);
    return std::move(modes_);
  }

 private:
  [[nodiscard]] bool is_flat(Eigen::Index i) const { return !block_.smooth[i].prior; }

  // The medians of the priors, and one value for all other parameters.
  [[nodiscard]] Coordinates all_at(double logarithm) const {
    Coordinates point = Coordinates::Zero(size_);
    for (Eigen::Index i = 0; i < size_; ++i) point[i] = is_flat(i) ? logarithm : 0;
    return point;
  }

  [[nodiscard]] Coordinates first_guess(std::size_t stratum) const {
    const Landscape height_at = block_.landscape(stratum);
    const double rate = -std::log(block_.typical_time);
    Summit best{all_at(rate), height_at(all_at(rate))};
    const auto improves = [&](const Coordinates& point) {
      const double height = point == best.point ? -kInfinity : height_at(point);
      if (height > best.height) best = {point, height};
      return height == best.height && height > -kInfinity;
    };
    for (const double logarithm : {rate - kDecade, rate - 2 * kDecade, rate - 4 * kDecade, -1., -rate}) {
      if (logarithm < rate || best.height == -kInfinity) improves(all_at(logarithm));
    }
    for (int start = 0; start < kStartsToChooseFrom && best.height == -kInfinity; ++start)
      improves(shaken(best.point, start));
    for (Eigen::Index i = 0; i < size_; ++i) {
      for (const double step : {-1., 1.}) {
        for (int count = 0; count < 3 && improves(best.point + step * Coordinates::Unit(size_, i));) ++count;
      }
    }
    return best.point;
  }

  // The same for every seed, so that the maximum is.
  [[nodiscard]] Coordinates shaken(Coordinates point, int number) const {
    for (Eigen::Index i = 0; i < size_; ++i) {
      const double score =
          NormalLaw::with_below(uniform_draw(0, Stream::kAuxiliary, number * size_ + i, "start"));
      point[i] = is_flat(i) ? point[i] + 1.5 * score : 1.5 * score;
    }
    return point;
  }

  [[nodiscard]] Coordinates far_from(const PosteriorMode& mode, int number) const {
    Summit best{mode.summit.point, -kInfinity};
    for (int choice = 0; choice < kStartsToChooseFrom; ++choice) {
      const Coordinates point = shaken(mode.summit.point, number * kStartsToChooseFrom + choice);
      if (const double height = block_.landscape(mode.stratum)(point); height > best.height)
        best = {point, height};
    }
    return best.point;
  }

  // The coordinate at which a parameter has this value, or is nearest to it.
  [[nodiscard]] double coordinate_of(Eigen::Index i, double value) const {
    const std::optional<Distribution>& prior = block_.smooth[i].prior;
    if (!prior) return std::log(value);
    double score = 0;
    for (double step = PosteriorBlock::kLargestScore / 2; step > 1e-5; step /= 2)
      score += prior->quantile(NormalLaw::below(score)) < value ? step : -step;
    return score;
  }

  void try_swaps(const PosteriorMode& mode, double highest) {
    const std::vector<double> values = block_.values_at({mode.stratum, mode.summit.point});
    for (Eigen::Index i = 0; i < size_ && mode.summit.height > highest - kNegligibleMode; ++i) {
      for (Eigen::Index j = 0; j < i && modes_.size() < block_.strata() + kMostModes; ++j) {
        Coordinates point = mode.summit.point;
        point[i] = coordinate_of(i, values[block_.smooth[j].position]);
        point[j] = coordinate_of(j, values[block_.smooth[i].position]);
        if (block_.landscape(mode.stratum)(point) > highest - kNegligibleMode / 2) climb(mode.stratum, point);
      }
    }
  }

  // Returns false if the start is impossible.
  bool climb(std::size_t stratum, const Coordinates& start) {
    // Near a known mode, the density is about that of its normal law.
    const auto is_known = [&](const Summit& here) {
      return std::ranges::any_of(modes_, [&](const PosteriorMode& mode) {
        const Eigen::MatrixXd& axes = mode.summit.axes;
        const Coordinates scores = (axes.transpose() * (here.point - mode.summit.point))
                                       .cwiseQuotient(axes.colwise().squaredNorm().transpose());
        const double expected = scores.squaredNorm() / 2, drop = mode.summit.height - here.height;
        return mode.stratum == stratum && expected < 4. * static_cast<double>(size_) &&
               std::abs(drop - expected) < 0.3 * expected + 0.05;
      });
    };
    const Landscape height_at = block_.landscape(stratum);
    if (height_at(start) == -kInfinity) return false;
    if (Summit summit = ascend(
            height_at, {start, 0, modes_.empty() ? Eigen::MatrixXd() : modes_.back().summit.axes}, is_known);
        !is_known(summit))
      modes_.push_back({stratum, std::move(summit)});
    return true;
  }

  void rank() {
    std::ranges::stable_sort(modes_, std::greater(), &PosteriorMode::log_mass);
    std::erase_if(modes_, [least = modes_[0].log_mass() - kNegligibleMode](const PosteriorMode& mode) {
      return mode.log_mass() < least;
    });
  }

  [[noreturn]] void explain_failure() const {
    const std::size_t stratum = block_.strata() / 2;
    const std::vector<double> values = block_.values_at({stratum, first_guess(stratum)});
    for (const std::unique_ptr<Likelihood>& each : block_.likelihoods(stratum))
      static_cast<void>(each->log_of(values));
    throw LimitError(fmt::format(
        "no values were found at which the data are at all likely; give the parameters priors with {}",
        mention(Option::kParam)));
  }

  // Whether the density fails to fall, far out in this direction.
  [[nodiscard]] bool has_no_end(const PosteriorMode& mode, const Coordinates& direction) const {
    const auto density_at = [&](double distance) {
      return block_.log_density({mode.stratum, mode.summit.point + distance * direction});
    };
    const double far = density_at(kFarOut);
    // If the search has run to the limit of the solver, the likelihood on the way there is flat.
    if (std::isnan(far))
      return density_at(-kDecade) > mode.summit.height - 0.6 * kDecade * direction.cwiseAbs().sum() &&
             !(density_at(kDecade) < mode.summit.height - 1);
    return far > mode.summit.height - kNegligiblePlateau && !(density_at(2 * kFarOut) < far - 1);
  }

  void require_bounds(const PosteriorMode& mode) const {
    const Coordinates flat = all_at(1);
    std::vector<Coordinates> directions;
    for (Eigen::Index i = 0; i < size_; ++i) {
      const Unknown& unknown = block_.smooth[i];
      if (unknown.prior && std::abs(mode.summit.point[i]) > PosteriorBlock::kLargestScore - 0.5)
        throw InputError(
            unknown.parameter.where,
            fmt::format(
                "the data contradict the prior {} of '{}', far beyond whose {} end they point; widen it",
                unknown.prior->description(), unknown.parameter.name,
                mode.summit.point[i] > 0 ? "upper" : "lower"));
      directions.emplace_back(Coordinates::Unit(size_, i));
    }
    for (Eigen::Index i = 0; i < size_; ++i) {
      for (const double sign : {-1., 1.})
        directions.emplace_back(sign * mode.summit.axes.col(i).normalized());
      for (Eigen::Index j = 0; j < i; ++j)
        directions.emplace_back(Coordinates::Unit(size_, i) + Coordinates::Unit(size_, j));
    }
    directions.push_back(flat);
    std::vector<Eigen::Index> steepest(directions.size(), -1);  // Of those without an end.
    for_each_in_parallel(size_ == 0 ? 0 : directions.size(), [&](std::size_t d) {
      const Coordinates direction = directions[d].cwiseProduct(flat);
      const double most = direction.maxCoeff();
      if (most >= 0.2 && has_no_end(mode, direction / most)) direction.maxCoeff(&steepest[d]);
    });
    for (const Eigen::Index i : steepest) {
      if (i < 0) continue;
      const Parameter& parameter = block_.smooth[i].parameter;
      throw InputError(
          parameter.where,
          fmt::format("the data do not bound '{}': far larger values fit too. Give it a prior, as in {}",
                      parameter.name,
                      mention(Option::kParam, "'" + parameter.name + "=loguniform(LOW,HIGH)'")));
    }
  }

  const PosteriorBlock& block_;
  Eigen::Index size_;
  std::vector<PosteriorMode> modes_;
};

bool keeps_to_its_prior(const Unknown& unknown) {
  if (!unknown.prior) return false;
  const auto at = [&](double probability) { return unknown.prior->quantile(probability); };
  return at(1e-9) < 0 || at(1 - 1e-15) - at(1 - 1e-9) < 1e-3 * (at(0.9) - at(0.1));
}

// Here a rate is the square of its coordinate, so that a maximum at 0 is like any other.
LikeliestValues likeliest_near(const PosteriorBlock& block, const PosteriorMode& mode) {
  std::vector<bool> is_square;
  std::ranges::transform(block.smooth, std::back_inserter(is_square), std::not_fn(keeps_to_its_prior));
  LikeliestValues best{.values = block.values_at({mode.stratum, mode.summit.point})};
  const auto values_at = [&](const Coordinates& point) {
    BlockPoint scores{mode.stratum,
                      point.cwiseMax(-PosteriorBlock::kLargestScore).cwiseMin(PosteriorBlock::kLargestScore)};
    std::vector<double> values = block.values_at(scores);
    for (Eigen::Index i = 0; i < point.size(); ++i) {
      const std::size_t position = block.smooth[i].position;
      if (is_square[i]) values[position] = best.values[position] * point[i] * point[i];
    }
    return values;
  };
  const auto height_of = [&](std::span<const double> values) {
    return block.log_likelihood(mode.stratum, values);
  };
  Coordinates point = mode.summit.point;
  // The differences suit coordinates near 1, so the search starts again where it has gone far.
  bool has_gone_far = true;
  for (int round = 0; round < 3 && std::exchange(has_gone_far, false); ++round) {
    for (Eigen::Index i = 0; i < point.size(); ++i) point[i] = is_square[i] ? 1 : point[i];
    const Summit summit = ascend(
        [&](const Coordinates& each) { return std::fmax(height_of(values_at(each)), -kInfinity); }, {point});
    best = {summit.height, values_at(point = summit.point)};
    for (Eigen::Index i = 0; i < point.size(); ++i)
      has_gone_far |=
          is_square[i] && std::abs(point[i]) > 1e-3 && (std::abs(point[i]) < 0.3 || std::abs(point[i]) > 3);
  }
  for (std::size_t i = 0; i < is_square.size(); ++i) {
    if (!is_square[i]) continue;
    std::vector<double> other = best.values;
    double& value = other[block.smooth[i].position];
    const double found = std::exchange(value, 0);
    if (height_of(other) >= best.log_likelihood - 1e-9) {
      best.values = other;
    } else if (value = 100 * found; height_of(other) > best.log_likelihood - 1e-3) {
      best.unbounded.push_back(block.smooth[i].parameter.name);
    }
  }
  return best;
}

}  // namespace

double PosteriorMode::log_mass() const {
  return summit.height + summit.axes.colwise().norm().array().log().sum();
}

std::vector<PosteriorMode> find_modes(const PosteriorBlock& block) { return ModeSearch(block).run(); }

LikeliestValues maximise_likelihood(const PosteriorBlock& block, std::span<const PosteriorMode> modes) {
  LikeliestValues best{-kInfinity};
  for (const PosteriorMode& mode : modes) {
    if (LikeliestValues found = likeliest_near(block, mode);
        found.log_likelihood > best.log_likelihood + 1e-7)
      best = std::move(found);
  }
  return best;
}

}  // namespace ratebound
