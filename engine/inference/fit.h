// The job of `fit`: the maximum, draws from the posterior, and how well the model then fits.
#pragma once

#include "engine/inference/fitted_courses.h"
#include "engine/study/study.h"

namespace ratebound {

struct ParameterEstimate {
  std::string name;
  double value = 0;                   // At the maximum of the likelihood.
  std::optional<Distribution> prior;  // Otherwise it is 1 / sqrt(rate).
  Statistics posterior;               // Of the draws, if there are any.
};

struct Fit {
  std::size_t units = 0, rows = 0;
  double log_likelihood = 0;
  std::vector<ParameterEstimate> estimates;
  SampleTable draws;
  std::vector<std::vector<double>> correlations;  // Of the draws' ranks.
  std::vector<FittedCourse> courses;

  [[nodiscard]] std::vector<double> draws_of(std::size_t parameter) const;
};

// For a problem with `data`. The plan has the priors, and may ask for no draws. Throws
// InputError or LimitError.
[[nodiscard]] Fit run_fit(const Problem& problem, const SamplingPlan& plan, const StudyOptions& options);

}  // namespace ratebound
