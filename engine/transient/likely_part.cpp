#include "engine/transient/likely_part.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "engine/transient/cost_model.h"
#include "engine/transient/working_set.h"

namespace ratebound {
namespace {

// Guesses how often each state is entered within the horizon. A sweep pushes all waiting mass on by the
// chances of the jumps, so it follows every path with one more step to an earlier state. The time that a few
// sweeps cover stands for all of the horizon.
class VisitGuess {
 public:
  VisitGuess(const RateLayout& layout, const LaneVector& table, const StateSet& live, const MassVector& start,
             double horizon)
      : layout_(layout),
        table_(table),
        live_(live),
        horizon_(horizon),
        waiting_(live.size(), table.width()),
        visits_(waiting_) {
    for (std::size_t i = 0; i < start.states.size(); ++i) {
      for (std::size_t lane = 0; lane < table.width(); ++lane)
        waiting_[start.states[i]][lane] += start.mass[i][lane];
    }
  }

  void sweep(double negligible) {
    for (StateId state = 0; state < live_.size(); ++state) {
      if (live_[state] == 0 || waiting_.row_max(state) <= negligible) continue;
      table_.width() == 1 ? push_on<1>(state) : push_on<kLanes>(state);
    }
  }

  // The states without those that are entered about `leak` times in all.
  [[nodiscard]] std::vector<StateId> likely_states(double leak) const {
    MassVector entered;
    for (StateId state = 0; state < live_.size(); ++state) {
      if (visits_.row_max(state) > 0) entered.states.push_back(state);
    }
    entered.mass = LaneVector(entered.states.size(), 1);
    for (std::size_t i = 0; i < entered.states.size(); ++i)
      *entered.mass[i] = visits_.row_max(entered.states[i]);
    return heavy_states(entered, live_,
                        leak * *std::min_element(time_.begin(), time_.begin() + table_.width()) / horizon_);
  }

 private:
  template <std::size_t kWidth>
  void push_on(StateId state) {
    std::array<double, kWidth> sojourn{};
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      const double mass = std::exchange(waiting_[state][lane], 0);
      visits_[state][lane] += mass;
      time_[lane] += sojourn[lane] = mass / (table_[layout_.exit_row(state)][lane] + 1 / horizon_);
    }
    for (const Edge& edge : layout_.graph().out(state)) {
      if (edge.target == state) continue;
      for (std::size_t lane = 0; lane < kWidth; ++lane)
        waiting_[edge.target][lane] += sojourn[lane] * table_[edge.rate][lane];
    }
  }

  const RateLayout& layout_;
  const LaneVector& table_;
  const StateSet& live_;
  double horizon_;
  LaneVector waiting_, visits_;
  PerLane time_{};
};

// Without a step back there is no cycle, and trimming finds the unlikely states exactly.
bool has_step_back(const Graph& graph, const StateSet& live) {
  for (StateId state = 0; state < live.size(); ++state) {
    const auto leads_back = [&](const Edge& edge) { return edge.target < state && live[edge.target] != 0; };
    if (live[state] != 0 && std::ranges::any_of(graph.out(state), leads_back)) return true;
  }
  return false;
}

// A part that should leak no more than this. There is none if it would not save much.
std::optional<StateSet> guess_part(const RateLayout& layout, const LaneVector& table, const MassVector& start,
                                   const ForwardPass& pass, double leak) {
  const std::vector<StateId> live = members(pass.live);
  if (live.size() < kFewestForAPart) return std::nullopt;
  const double jumps = uniformisation_rate(layout, table, live) * pass.end();
  if (jumps < kFewestStepsForAPart || !has_step_back(layout.graph(), pass.live)) return std::nullopt;
  // The distributions at the stops wait for the leak. They take no more than the whole pass's three vectors.
  const std::size_t most = live.size() / std::max(kLeastGainOfAPart, pass.stops.size() / 3);
  VisitGuess guess(layout, table, pass.live, start, pass.end());
  std::vector<StateId> likely;
  for (unsigned sweeps = 1; sweeps <= kSweepsForAPart; ++sweeps) {
    guess.sweep(leak / jumps / static_cast<double>(live.size()));
    if (std::has_single_bit(sweeps) && (likely = guess.likely_states(leak)).size() > most)
      return std::nullopt;
  }
  StateSet part(pass.live.size());
  for (const StateId state : likely) part[state] = 1;
  for (const StateId state : start.states) part[state] = pass.live[state];
  if (static_cast<std::size_t>(std::ranges::count(part, 1)) > most) return std::nullopt;
  return part;
}

struct PartialPass {
  LaneEstimates readings;
  std::vector<MassVector> stops;
  LaneEstimate leak;  // The mass that has left the part for other live states.
};

Solved<PartialPass> solve_within(const StateSet& part, const RateLayout& layout, const LaneVector& table,
                                 const MassVector& start, const ForwardPass& pass,
                                 const TransientOptions& options) {
  std::vector<Entry> border;
  for (const StateId state : members(part)) {
    for (const Edge& edge : layout.graph().out(state)) {
      if (pass.live[edge.target] != 0 && part[edge.target] == 0) border.emplace_back(state, edge.rate);
    }
  }
  PartialPass result;
  ForwardPass inner{
      part, pass.observables, pass.readings, pass.stops,
      [&](std::size_t /*stop*/, const MassVector& reached) { result.stops.push_back(reached); }};
  inner.readings.push_back({inner.observables.size(), pass.end(), true, false});
  inner.observables.push_back({border, &table, true});
  Solved<LaneEstimates> solved = solve_forward(layout, table, start, inner, options);
  if (!solved.value) return {std::nullopt, solved.summary};
  result.readings = std::move(*solved.value);
  result.leak = result.readings.back();
  result.readings.pop_back();
  return {std::move(result), solved.summary};
}

// Books the leak as lost, and hands over the distributions at the stops.
LaneEstimates completed(PartialPass partial, const ForwardPass& pass, std::size_t width) {
  PerLane lost{};
  for (std::size_t lane = 0; lane < width; ++lane)
    lost[lane] = partial.leak.value[lane] + partial.leak.error[lane];
  std::vector<PerLane> largest;
  for (const Observable& observable : pass.observables) largest.push_back(largest_values(observable));
  for (std::size_t i = 0; i < pass.readings.size(); ++i) {
    const Reading& reading = pass.readings[i];
    for (std::size_t lane = 0; lane < width; ++lane) {
      const double effect =
          mass_effect(pass.observables[reading.observable], reading, largest[reading.observable][lane]);
      partial.readings[i].add(lane, 0, {0, lost[lane] * effect, partial.leak.is_estimated});
    }
  }
  for (std::size_t stop = 0; stop < partial.stops.size(); ++stop) {
    MassVector& reached = partial.stops[stop];
    for (std::size_t lane = 0; lane < width; ++lane) reached.lost[lane] += lost[lane];
    reached.is_estimated |= partial.leak.is_estimated;
    pass.on_stop(stop, reached);
  }
  return std::move(partial.readings);
}

}  // namespace

Solved<LaneEstimates> solve_forward_where_likely(const RateLayout& layout, const LaneVector& table,
                                                 const MassVector& start, const ForwardPass& pass,
                                                 const TransientOptions& options) {
  // The leak counts once, and the pass's own loss twice: in the readings, and in the leak's error.
  TransientOptions inner = options;
  inner.goal.absolute /= 3;
  inner.droppable /= 3;
  Summary attempts;
  double aim = inner.goal.absolute;
  for (int attempt = 0; attempt < kPartAttempts; ++attempt) {
    const std::optional<StateSet> part = guess_part(layout, table, start, pass, aim);
    if (!part) break;
    Solved<PartialPass> solved = solve_within(*part, layout, table, start, pass, inner);
    const double leak = solved.value ? std::ranges::max(solved.value->leak.value) : 1;
    const bool holds = leak <= inner.goal.absolute + inner.droppable;
    attempts.add(solved.summary);
    attempts.add({Algorithm::kLikelyPart, holds ? Stop::kDone : Stop::kHandedOver, 1,
                  static_cast<std::size_t>(std::ranges::count(*part, 1))});
    if (holds) return {completed(std::move(*solved.value), pass, table.width()), attempts};
    if (leak >= kHopelessLeak) break;
    // The leak is taken to be a power of the aim.
    aim = std::pow(aim, std::log(inner.goal.absolute / kLeakMargin) / std::log(leak));
  }
  Solved<LaneEstimates> whole = solve_forward(layout, table, start, pass, options);
  whole.summary.add(attempts);
  return whole;
}

}  // namespace ratebound
