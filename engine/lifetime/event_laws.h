// The chances that an independent basic event is failed and up at a time, in closed form.
#pragma once

#include <array>

#include "engine/lifetime/diagram_values.h"
#include "engine/model/fault_tree.h"

namespace ratebound {

// An Element's expressions, in one sample.
struct EventNumbers {
  Law law = Law::kRates;
  int phases = 1;  // With a repair, 1.
  double rate = 0, repair = 0, at_start = 0, share = 1;
  std::array<double, 3> arguments{};  // That of a formula is its value at the time.
};

// Of an event without tests. The time may be infinite.
[[nodiscard]] VariablePoint event_point(const EventNumbers& event, double time);

// Of an event that is like this with the probability `share`, and else never fails.
[[nodiscard]] VariablePoint with_share(double share, const VariablePoint& point);

}  // namespace ratebound
