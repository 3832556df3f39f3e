// A job that is read and built once, and then asked about many values of its parameters.
#pragma once

#include "engine/csl/whole_chain.h"
#include "engine/likelihood/likelihood.h"
#include "tools/job/job.h"

namespace ratebound {

// For one thread at a time. Each function takes `count` rows of values, each in the order of the names, and
// throws InputError or LimitError.
class PreparedModel {
 public:
  // The names are those of the constants that will get values.
  PreparedModel(Job job, std::vector<std::string> names);

  [[nodiscard]] const Problem& problem() const { return problem_; }

  [[nodiscard]] std::vector<SolutionVector> check(std::span<const double> values, std::size_t count);
  // Minus infinity where the values make a row impossible.
  [[nodiscard]] std::vector<double> log_likelihoods(std::span<const double> values, std::size_t count);
  [[nodiscard]] const WholeChain& whole_chain();
  // For each row of values, those of WholeChain.
  [[nodiscard]] std::vector<double> distributions(std::span<const double> values, std::size_t count,
                                                  std::span<const double> times);
  // With one row: of state_vectors(), for the first measure, with the states that it is about.
  [[nodiscard]] std::pair<std::vector<double>, StateListing> vector(std::span<const double> values);

  [[nodiscard]] std::vector<Sample> samples_of(std::span<const double> values, std::size_t count) const;

 private:
  // A small task is not worth waking any thread.
  void for_each_task(std::size_t tasks, bool is_small, const std::function<void(std::size_t)>& work) const;

  Job job_;
  std::vector<std::string> names_;
  Problem problem_;
  std::vector<std::size_t> positions_;  // Of the names, among its parameters.
  std::vector<Parameter> missing_;
  std::unique_ptr<Solver> solver_;
  std::vector<std::unique_ptr<Likelihood>> likelihoods_;
  std::unique_ptr<WholeChain> whole_;
};

}  // namespace ratebound
