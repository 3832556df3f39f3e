// Model checking from text, for tests.
#pragma once

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <cmath>
#include <string>
#include <vector>

#include "engine/checking/solver.h"
#include "parsers/problem_loader.h"

namespace ratebound {

// The extension of `name` gives the language.
inline Problem problem_of(const std::string& model, std::vector<std::string> properties,
                          const std::string& constants = "", const std::string& name = "model.sm") {
  const bool needs_measures = !properties.empty();
  return load_problem(make_source(name, model), {.properties = std::move(properties),
                                                 .typed_constants = parse_constants({constants}),
                                                 .needs_measures = needs_measures})
      .problem;
}

inline SolutionVector solve_one(const Problem& problem, const SolverOptions& options = {}) {
  const Sample only{.values = std::vector(problem.parameters.size(), 1.0)};
  return make_solver(problem, options)->solve({&only, 1}).front();
}

inline Estimate check(const std::string& model, const std::string& property,
                      const SolverOptions& options = {}) {
  return solve_one(problem_of(model, {property}), options).front();
}

// The same value by way of a filter, which makes the solver answer for all states. The loader would remove a
// filter on "init" alone.
inline std::string from_all_states(const std::string& property) {
  return "filter(state, " + property + R"(, "init" & "init"))";
}

// The estimate meets the accuracy, and its error encloses the truth, which is itself a rounded double.
inline void expect(const Estimate& estimate, double truth, const Accuracy& accuracy = {}) {
  INFO("estimate ", estimate.value, " +- ", estimate.error, ", truth ", truth, ", off by ",
       estimate.value - truth);
  if (std::isinf(truth)) {
    CHECK(estimate.value == truth);
    return;
  }
  CHECK(accuracy.met_by(estimate));
  CHECK(std::abs(estimate.value - truth) <= estimate.error + 1e-15 * std::abs(truth));
}

// The message of the error that `work` must throw.
template <class Error, class Work>
std::string message_of(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

inline void expect_text(const std::string& message, const std::string& part) {
  INFO("'", message, "' should contain '", part, "'");
  CHECK(message.find(part) != std::string::npos);
}

// Runs `work` once for each instruction set that this machine has.
template <class Work>
void on_each_target(Work work) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    INFO("target ", std::string(hwy::TargetName(target)));
    hwy::SetSupportedTargetsForTest(target);
    work();
    hwy::SetSupportedTargetsForTest(0);
  }
}

}  // namespace ratebound
