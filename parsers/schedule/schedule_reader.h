// Reads a schedule in two steps, since a model's reader must know beforehand which constants have a profile.
#pragma once

#include <set>

#include "parsers/problem_loader.h"
#include "parsers/text/scope.h"

namespace ratebound {

// Both steps throw InputError.
class ScheduleReader {
 public:
  // A table of profiles needs the names of the model's `constants`.
  ScheduleReader(const ScheduleRequest& request, std::span<const std::string> constants);

  // For Overrides. Their expressions are still syntax.
  [[nodiscard]] const std::vector<Profile>& profiles() const { return syntax_.profiles; }

  // Puts it before the model's own schedule. A name that the model lacks becomes a real constant if it is
  // among the `given`.
  void add_to(Model& model, Scope& scope, const std::set<std::string>& given) const;

 private:
  void read_actions(const ScheduleRequest::Action& written);

  Schedule syntax_;
  std::vector<std::string> action_names_;  // For each of its actions.
};

// Throws InputError if the model cannot have a schedule, or if a profile stands where it cannot or nowhere.
void check_schedule(Problem& problem);

}  // namespace ratebound
