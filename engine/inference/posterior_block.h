// The posterior density of some parameters that share no part of the likelihood with any others.
//
// Each smooth parameter has a coordinate that ranges over all real numbers. With a prior, that is the normal
// score of its quantile, so any prior becomes the standard normal law. Without one it is the logarithm, in
// which Jeffreys's prior 1 / sqrt(rate) has the density exp(u / 2). A *stratum* is one choice of the
// whole-number parameters.
#pragma once

#include "engine/inference/ascent.h"
#include "engine/likelihood/likelihood.h"

namespace ratebound {

struct Unknown {
  std::size_t position = 0;  // In the problem.
  Parameter parameter;
  std::optional<Distribution> prior;
};

struct BlockPoint {
  std::size_t stratum = 0;
  Eigen::VectorXd coordinates;
};

// Any thread may use it.
class PosteriorBlock {
 public:
  static constexpr double kLargestScore = 7;  // Beyond it, a double tells no quantiles apart.

  // `values` has those of all other parameters. Throws InputError or LimitError.
  PosteriorBlock(const std::vector<ObservedPart>& parts, std::span<const Unknown> unknowns,
                 const std::vector<double>& values, const SolverOptions& options);

  [[nodiscard]] std::size_t strata() const { return strata_.size(); }
  [[nodiscard]] std::span<const std::unique_ptr<Likelihood>> likelihoods(std::size_t stratum) const {
    return strata_[stratum].likelihoods;
  }
  // Of all the problem's parameters.
  [[nodiscard]] std::vector<double> values_at(const BlockPoint& point) const;

  // Both are -infinity where the model or the data are impossible, and NaN where the solver gives up.
  [[nodiscard]] double log_likelihood(std::size_t stratum, std::span<const double> values) const;
  [[nodiscard]] double log_density(const BlockPoint& point) const;  // Up to a constant.
  // That density, which is -infinity in both cases.
  [[nodiscard]] Landscape landscape(std::size_t stratum) const;

  std::vector<Unknown> smooth, whole;
  double typical_time = 1;  // From a unit's start to its last row.

 private:
  struct Stratum {
    std::vector<double> values;
    double log_prior = 0;
    std::vector<std::unique_ptr<Likelihood>> likelihoods;
  };
  std::vector<Stratum> strata_;
};

}  // namespace ratebound
