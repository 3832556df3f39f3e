// Turns the time in a network's formulas into the profiles of a schedule.
#pragma once

#include <map>

#include "engine/model/schedule.h"

namespace ratebound {

class TimeProfiles {
 public:
  // They join `profiles`, and are numbered from `first`.
  TimeProfiles(std::vector<Profile>& profiles, std::size_t first) : profiles_(profiles), first_(first) {}

  // The same value, with a profile for each part that reads the time and not the state. `owner`
  // names it in messages.
  [[nodiscard]] Expr without_time(const Expr& formula, const std::string& owner);

 private:
  [[nodiscard]] Expr profile(const Expr& factor, const std::string& owner);

  std::vector<Profile>& profiles_;
  std::size_t first_;
  std::map<std::string, Expr> known_;  // By the factor's text.
};

}  // namespace ratebound
