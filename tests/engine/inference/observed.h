// Problems with a table of observations.
#pragma once

#include "engine/likelihood/likelihood.h"
#include "tests/model_checks.h"

namespace ratebound {

inline Problem with_data(const std::string& model, const std::string& table, ProblemRequest request = {},
                         const std::string& name = "model.sm") {
  request.observations.data = Input("log.csv", table);
  request.needs_measures = false;
  return load_problem(make_source(name, model), request).problem;
}

inline double log_likelihood_of(const Problem& problem, const std::vector<double>& parameters = {}) {
  double sum = 0;
  for (ObservedPart& part : observed_parts(problem, problem.data))
    sum += Likelihood(std::move(part), {}).log_of(parameters);
  return sum;
}

}  // namespace ratebound
