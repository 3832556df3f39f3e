// What a problem's data and history say about its parameters.
#pragma once

#include <memory>

#include "engine/study/sample_source.h"

namespace ratebound {

class Likelihood;

// Any thread may use it. All of it throws InputError or LimitError, and works on the threads
// of with_threads().
class Posterior {
 public:
  // A parameter that has no distribution in the plan gets a density proportional to 1 / sqrt(rate).
  Posterior(const Problem& problem, const SamplingPlan& plan, const SolverOptions& options,
            bool prepares_draws = true);
  ~Posterior();

  // The parameters that the likelihood reads, except those with only one value. The rest is in their order.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  // It depends only on the job, its seed and these two.
  [[nodiscard]] std::vector<double> draw(Stream stream, std::size_t index) const;
  [[nodiscard]] std::vector<std::array<double, 3>> points() const;  // At 5%, 50% and 95%, roughly.

  struct Maximum {
    double log_likelihood = 0;
    std::vector<double> values;
  };
  [[nodiscard]] Maximum maximum() const;

  // With the values of all the problem's parameters at the posterior's mode.
  void for_each_likelihood(
      const std::function<void(const Likelihood&, std::span<const double>)>& visitor) const;

 private:
  struct Block;

  std::uint64_t seed_;
  Notify notify_;
  double fixed_part_ = 0;  // The log-likelihood of the blocks without an unknown.
  std::vector<std::unique_ptr<Block>> blocks_;
  std::vector<std::string> names_;
  // For each name: its block, and its position in the problem.
  std::vector<std::pair<std::size_t, std::size_t>> places_;
};

// For a plan to sample from.
[[nodiscard]] JointDraws joint_draws_of(std::shared_ptr<const Posterior> posterior);

}  // namespace ratebound
