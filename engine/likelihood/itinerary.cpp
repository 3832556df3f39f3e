#include "engine/likelihood/itinerary.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace ratebound {

Itinerary plan_itinerary(const Observations& table, const ItineraryRules& rules) {
  Itinerary plan{{{.is_root = true}}};
  std::map<std::pair<StateId, double>, std::uint32_t> roots;
  std::map<std::tuple<std::uint32_t, double, std::uint32_t>, std::uint32_t> branches;
  const auto leg_for = [&](auto& known, const auto& key, Itinerary::Leg leg) {
    const auto [entry, is_new] = known.try_emplace(key, plan.legs.size());
    if (is_new) plan.legs.push_back(std::move(leg));
    return entry->second;
  };
  const auto root_at = [&](const Observations::Row& row) {
    const StateId state = rules.only_states[row.sighting].value();
    const double begin = rules.has_clock ? row.time : 0;
    return leg_for(roots, std::pair(state, begin), {true, state, begin});
  };

  for (const std::vector<Observations::Row>& unit : table.units) {
    std::uint32_t leg = table.starts_at_first_row ? root_at(unit[0]) : 0;
    double time = table.starts_at_first_row ? unit[0].time : 0;
    for (const Observations::Row& row : unit) {
      const Sighting& seen = table.sightings[row.sighting];
      // Of a row that starts its unit, only the readings are a matter of chance.
      if (table.starts_at_first_row && &row == unit.data() && (seen.readings.empty() || seen.is_exact))
        continue;
      Itinerary::Visit visit{row.time - time, row.sighting, row.number, 1};
      const bool goes_on = &row != &unit.back(),
                 forgets = rules.shares_legs && rules.only_states[row.sighting];
      if (goes_on && !forgets)
        visit.next = leg_for(branches, std::tuple(leg, visit.after, row.sighting), {.begin = row.time});
      plan.legs[leg].visits.push_back(visit);
      if (goes_on) leg = forgets ? root_at(row) : visit.next;
      time = row.time;
    }
  }

  for (Itinerary::Leg& leg : plan.legs) {
    std::ranges::sort(leg.visits, {}, [](const Itinerary::Visit& each) {
      return std::tie(each.after, each.sighting, each.row);
    });
    std::vector<Itinerary::Visit> merged;
    for (const Itinerary::Visit& visit : leg.visits) {
      if (merged.empty() || merged.back().after != visit.after || merged.back().sighting != visit.sighting) {
        merged.push_back(visit);
        continue;
      }
      merged.back().units += 1;
      merged.back().next = std::max(merged.back().next, visit.next);
    }
    leg.visits = std::move(merged);
  }
  return plan;
}

}  // namespace ratebound
