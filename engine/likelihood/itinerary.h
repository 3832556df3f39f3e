// The forward passes that a table of observations needs, with all that its units have in common done once.
//
// A *leg* begins with a known distribution, and one pass from there serves all its *visits*. Where a row
// leaves only one state possible, the past no longer matters: the unit goes on in the leg that all share
// which were seen in that state. Otherwise it goes on in a leg of the units with the same rows so far.
#pragma once

#include <optional>
#include <span>

#include "engine/matrix/graph.h"
#include "engine/model/observations.h"

namespace ratebound {

struct Itinerary {
  struct Visit {
    double after = 0;  // The time since the leg began.
    std::uint32_t sighting = 0;
    std::uint32_t row = 0;  // The first that says so.
    double units = 0;
    std::uint32_t next = 0;  // The leg that begins with what is then known, or 0 for none.
  };
  struct Leg {
    bool is_root = false;          // No visit leads to it.
    std::optional<StateId> state;  // Of a root, unless it begins as the model does.
    double begin = 0;              // On the schedule's clock.
    std::vector<Visit> visits;     // By time.
  };
  std::vector<Leg> legs;  // The first begins as the model does.
};

struct ItineraryRules {
  // By sighting. A first row that starts a unit has one.
  std::span<const std::optional<StateId>> only_states;
  bool has_clock = false;  // Whether it matters when a leg begins.
  bool shares_legs = true;
};

[[nodiscard]] Itinerary plan_itinerary(const Observations& table, const ItineraryRules& rules);

}  // namespace ratebound
