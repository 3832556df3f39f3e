// A schedule as a user writes it.
#pragma once

#include <string>
#include <vector>

#include "parsers/text/input.h"

namespace ratebound {

struct ScheduleRequest {
  struct Action {
    bool is_periodic = false;
    std::string text;  // Such as "test=8760 from 4380", or else "overhaul=7,14".
  };
  std::vector<Action> actions;        // In the order in which they fire at one instant.
  std::vector<std::string> profiles;  // Such as "contact=time<30 ? 1 : 0.3".
  Input profile_table;  // With a column `time`, and one of factors for each constant. May be empty.
};

}  // namespace ratebound
