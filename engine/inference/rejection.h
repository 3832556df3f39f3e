// Independent draws from a posterior, by rejection.
//
// A point of the proposal has the *weight* posterior / proposal. If it is kept with the probability weight /
// ceiling, then what is kept follows the posterior exactly, wherever the weight is below the ceiling. That is
// twice the largest weight among some thousand trial points, so it is tested and not proved.
#pragma once

#include "engine/inference/proposal.h"

namespace ratebound {

// Any thread may use it. All of it throws LimitError if the proposal cannot cover the posterior.
class RejectionSampler {
 public:
  // The block must outlive this.
  RejectionSampler(const PosteriorBlock& block, std::span<const PosteriorMode> modes, std::uint64_t key,
                   const Monitor& monitor);

  // The values of all the problem's parameters.
  [[nodiscard]] std::vector<double> draw(std::uint64_t key) const;
  // A parameter's 5%, 50% and 95% points, by the weighted trial points.
  [[nodiscard]] std::array<double, 3> points_of(std::size_t position) const;

 private:
  [[noreturn]] void give_up() const;

  const PosteriorBlock& block_;
  Proposal proposal_;
  double log_ceiling_ = 0;
  std::vector<std::vector<double>> trial_values_;
  std::vector<double> trial_weights_;
};

}  // namespace ratebound
