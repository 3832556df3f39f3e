// What the graph alone says under a schedule: where the mass can be, and where it stays for ever.
//
// A *phase* is an instant's action, or a time in which the same shapes are positive. Within such a time the
// chain can reach all that its positive rates lead to.
#pragma once

#include "engine/schedule/passage.h"

namespace ratebound {

struct Phase {
  int action = kSilent;
  std::vector<bool> is_positive;  // By shape.

  bool operator==(const Phase&) const = default;
};

// As a Walk meets them. Throws LimitError if the lanes differ, so that their samples are solved alone.
[[nodiscard]] std::vector<Phase> phases_between(const ScheduledBatch& batch, const PerLane& from,
                                                const PerLane& to);

// The live states that mass from `start` can be in after the phases.
[[nodiscard]] StateSet support_after(const PassSetting& setting, std::span<const StateId> start,
                                     std::span<const Phase> phases);

// Of the live states at the start of a period, if these phases repeat for ever.
struct Recurrence {
  Recurrence(const PassSetting& setting, std::span<const Phase> period);

  Components classes;  // The sets that the mass never leaves, and within which it gets everywhere.
  StateSet recurrent;  // Their states.
  StateSet may_stay;   // Those that can reach one.
};

}  // namespace ratebound
