// Model checking under a schedule, for tests.
#pragma once

#include "tests/model_checks.h"

namespace ratebound {

inline ScheduleRequest::Action every(std::string text) { return {true, std::move(text)}; }
inline ScheduleRequest::Action at(std::string text) { return {false, std::move(text)}; }

inline Problem scheduled_problem(const std::string& model, std::vector<std::string> properties,
                                 ScheduleRequest schedule, std::vector<std::string> uncertain = {},
                                 std::string find = {}) {
  return load_problem(make_source("model.sm", model), {.properties = std::move(properties),
                                                       .uncertain = std::move(uncertain),
                                                       .schedule = std::move(schedule),
                                                       .find = std::move(find)})
      .problem;
}

inline Estimate check_under(ScheduleRequest schedule, const std::string& model, const std::string& property,
                            const SolverOptions& options = {}) {
  return solve_one(scheduled_problem(model, {property}, std::move(schedule)), options).front();
}

}  // namespace ratebound
