// Where a posterior is highest, and where its likelihood is. The searches are local, from several starts.
#pragma once

#include "engine/inference/posterior_block.h"

namespace ratebound {

struct PosteriorMode {
  std::size_t stratum = 0;
  Summit summit;

  // The logarithm of its mass, by Laplace's approximation.
  [[nodiscard]] double log_mass() const;
};

// Those that hold any mass, the heaviest first. Throws InputError if no values can produce the data, if the
// data do not bound a parameter without a prior, or if they contradict a prior.
[[nodiscard]] std::vector<PosteriorMode> find_modes(const PosteriorBlock& block);

struct LikeliestValues {
  double log_likelihood = 0;
  std::vector<double> values;          // Of all the problem's parameters.
  std::vector<std::string> unbounded;  // Those that might as well be far larger.
};

// Of the priors, only the range of one that is bounded counts.
[[nodiscard]] LikeliestValues maximise_likelihood(const PosteriorBlock& block,
                                                  std::span<const PosteriorMode> modes);

}  // namespace ratebound
