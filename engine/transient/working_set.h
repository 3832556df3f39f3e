// The states that a forward pass currently works on, and one uniformised step among them.
#pragma once

#include <vector>

#include "engine/kernels/banded_sweeps.h"
#include "engine/kernels/grouped_sweeps.h"
#include "engine/matrix/subchain.h"
#include "engine/transient/forward.h"

namespace ratebound {

// P among some states.
struct UniformStep {
  double rate = 0;  // q. It is 0 if nothing moves.
  std::size_t entries = 0;
  // Row: target. One of the two is filled; the grouped one's values are rows of the table.
  std::optional<BandedMatrix> bands;
  GroupedMatrix groups;
  LaneVector table;
  ErrorBound error;

  // y = x P
  PerLane apply(const LaneVector& x, LaneVector& y, const RowUpdate& update = {}) const {
    return bands ? multiply(*bands, x, y, update) : multiply(groups, table, x, y, update);
  }
};

struct WorkingSet {
  std::vector<StateId> states;  // By row.
  UniformStep step;
};

// The live states that remain when the lightest are dropped, up to a total of `droppable` in any lane.
[[nodiscard]] std::vector<StateId> heavy_states(const MassVector& distribution, const StateSet& live,
                                                double droppable);

// `seeds` and all that they can reach without leaving `live`, ascending.
[[nodiscard]] std::vector<StateId> reachable_within(const Graph& graph, const StateSet& live,
                                                    std::vector<StateId> seeds);

// Takes out of `live` the states that `start` is so unlikely ever to visit that they hold at most `droppable`
// together, if that leaves far fewer. Returns a bound on the mass that this loses. It is exact in one pass
// where no cycle comes before a state; all other states stay.
[[nodiscard]] std::optional<PerLane> trim_unlikely_states(const RateLayout& layout, const LaneVector& table,
                                                          const MassVector& start, double droppable,
                                                          StateSet& live);

// row_of must hold kNoState everywhere, and then gets the row of each of these states.
[[nodiscard]] WorkingSet make_working_set(const RateLayout& layout, const LaneVector& table,
                                          std::vector<StateId> states, std::vector<StateId>& row_of);

}  // namespace ratebound
