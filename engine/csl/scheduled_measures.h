// Which measures a schedule allows.
#pragma once

#include "engine/model/problem.h"

namespace ratebound {

// Under a schedule, what holds in a state depends on the time. So a measure must be arithmetic on queries
// about the initial distribution. Throws InputError for any other, naming its operator.
void check_measures_for_schedule(const Problem& problem);

}  // namespace ratebound
