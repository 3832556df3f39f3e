#include "engine/transient/likely_part.h"

#include <algorithm>
#include <utility>

#include "engine/transient/cost_model.h"
#include "engine/transient/stepping_method.h"
#include "engine/transient/visit_guess.h"

namespace ratebound {
namespace {

// A part may have at most half of the states. Finding it takes a few sweeps, which must be little
// beside the pass.
constexpr std::size_t kLeastGainOfAPart = 2, kFewestForAPart = 500;
constexpr double kFewestStepsForAPart = 1000;
constexpr unsigned kSweepsForAPart = 16;  // A power of two. Tuned.
// A long pass looks for a late part, once the mass has had time to leave the states near its start. A
// third of the states or fewer must then hold the mass. It can afford more sweeps, as they skip the
// others. All tuned.
constexpr double kFewestStepsForALatePart = 10'000, kWaitForALatePart = 128;
constexpr std::size_t kLeastGainOfALatePart = 3;
constexpr unsigned kSweepsForALatePart = 64;

// Without a step back there is no cycle, and trimming finds the unlikely states exactly.
bool has_step_back(const Graph& graph, const StateSet& live) {
  for (StateId state = 0; state < live.size(); ++state) {
    const auto leads_back = [&](const Edge& edge) { return edge.target < state && live[edge.target] != 0; };
    if (live[state] != 0 && std::ranges::any_of(graph.out(state), leads_back)) return true;
  }
  return false;
}

// The ticks of the pass, or 0 if no part could be worth its guess.
double ticks_to_save(const RateLayout& layout, const LaneVector& table, const ForwardPass& pass) {
  const std::vector<StateId> live = members(pass.live);
  if (live.size() < kFewestForAPart) return 0;
  const double ticks = uniformisation_rate(layout, table, live) * pass.end();
  return ticks >= kFewestStepsForAPart && has_step_back(layout.graph(), pass.live) ? ticks : 0;
}

// A part for the whole pass that should leak no more than this.
std::optional<StateSet> guess_part(const RateLayout& layout, const LaneVector& table, const MassVector& start,
                                   const ForwardPass& pass, double leak) {
  // The distributions at the snapshots wait for the leak. They take no more than the whole
  // pass's three vectors.
  const std::size_t most = static_cast<std::size_t>(std::ranges::count(pass.live, 1)) /
                           std::max(kLeastGainOfAPart, pass.snapshots.size() / 3);
  std::optional<StateSet> part =
      guess_visited_states(layout, table, pass.live, start, {pass.end(), leak, most, kSweepsForAPart});
  for (std::size_t i = 0; part && i < start.states.size(); ++i)
    (*part)[start.states[i]] = pass.live[start.states[i]];
  return part;
}

// The last observable of a pass: the flow from a part to the other live states.
class Border {
 public:
  Border(const Graph& graph, const StateSet& live, Observable& observable)
      : graph_(graph), live_(live), observable_(observable) {}

  void move_to(const StateSet& part) {
    entries_.clear();
    const std::vector<StateId> states = members(part);
    for (const StateId state : states) {
      for (const Edge& edge : graph_.out(state)) {
        if (live_[edge.target] != 0 && part[edge.target] == 0) entries_.emplace_back(state, edge.rate);
      }
    }
    observable_.entries = entries_;
    states_within_ = states.size();
  }

  [[nodiscard]] std::size_t states_within() const { return states_within_; }  // 0 until it is drawn.

 private:
  const Graph& graph_;
  const StateSet& live_;
  Observable& observable_;
  std::vector<Entry> entries_;
  std::size_t states_within_ = 0;
};

// Moves the border inwards, once, when the mass has left the states that it only passes at the start. It
// covers no time itself.
class LatePart final : public SteppingMethod {
 public:
  LatePart(Border& border, double leak) : border_(border), leak_(leak) {}

  std::optional<MethodRuns> advance(ForwardState& state, const Target& target) override {
    if (!reason_to_take_over(state, target)) return std::nullopt;
    has_tried_ = true;
    const std::optional<StateSet> part = guess_visited_states(
        state.layout, state.table, state.live, state.now,
        {state.end - state.time, leak_, state.now.states.size() / kLeastGainOfAPart, kSweepsForALatePart});
    if (!part) return std::nullopt;
    border_.move_to(*part);
    state.readings.note_change(state.pass.observables.size() - 1);
    state.confine_to(*part);
    return {{Algorithm::kLikelyPart, Stop::kShrunk, 1, state.now.states.size()}};
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& state,
                                                        const Target& /*target*/) const override {
    const WorkLeft left = state.work_until(state.end);
    const bool looks_small =
        !has_tried_ && !state.is_pinned && state.costs.steps_waited() >= kWaitForALatePart &&
        left.states >= kFewestForAPart && left.steps >= kFewestStepsForALatePart &&
        kLeastGainOfALatePart * heavy_states(state.now, state.live, leak_ / left.steps).size() <= left.states;
    return looks_small ? std::optional(Stop::kShrunk) : std::nullopt;
  }

 private:
  Border& border_;
  double leak_;
  bool has_tried_ = false;
};

struct PartialPass {
  Solved<LaneEstimates> readings;
  std::vector<MassVector> snapshots;
  LaneEstimate leak;       // The mass that has left the part for other live states.
  std::size_t states = 0;  // Of the last part, or 0 if there was none.
};

// It begins on `part` if there is one, and may move to a smaller one if `late_leak` is positive.
PartialPass solve_within(const std::optional<StateSet>& part, double late_leak, const RateLayout& layout,
                         const LaneVector& table, const MassVector& start, const ForwardPass& pass,
                         const TransientOptions& options) {
  PartialPass result;
  ForwardPass inner{
      part ? *part : pass.live, pass.observables, pass.readings, pass.snapshots,
      [&](std::size_t /*snapshot*/, const MassVector& reached) { result.snapshots.push_back(reached); }};
  inner.readings.push_back({inner.observables.size(), pass.end(), true, false});
  Border border(layout.graph(), pass.live, inner.observables.emplace_back(Observable{{}, &table, true}));
  if (part) border.move_to(*part);
  ForwardState state(layout, table, inner, options, start);
  result.readings =
      solve_forward(state, late_leak > 0 ? std::make_unique<LatePart>(border, late_leak) : nullptr);
  result.states = border.states_within();
  if (std::optional<LaneEstimates>& readings = result.readings.value) {
    result.leak = readings->back();
    readings->pop_back();
  }
  return result;
}

// Adds the leak to the errors, and hands over the distributions at the snapshots.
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
      (*partial.readings.value)[i].add(lane, 0, {0, lost[lane] * effect, partial.leak.is_estimated});
    }
  }
  for (std::size_t snapshot = 0; snapshot < partial.snapshots.size(); ++snapshot) {
    MassVector& reached = partial.snapshots[snapshot];
    for (std::size_t lane = 0; lane < width; ++lane) reached.lost[lane] += lost[lane];
    reached.is_estimated |= partial.leak.is_estimated;
    pass.on_snapshot(snapshot, reached);
  }
  return std::move(*partial.readings.value);
}

}  // namespace

Solved<LaneEstimates> solve_forward_where_likely(const RateLayout& layout, const LaneVector& table,
                                                 const MassVector& start, const ForwardPass& pass,
                                                 const TransientOptions& options) {
  TransientOptions inner = options;
  inner.goal.absolute /= kLikelyPartDivisor;
  inner.droppable /= kLikelyPartDivisor;
  const double aim = inner.goal.absolute, ticks = ticks_to_save(layout, table, pass);
  const bool may_move = ticks >= kFewestStepsForALatePart && pass.snapshots.empty();
  const std::optional<StateSet> part = ticks > 0 ? guess_part(layout, table, start, pass, aim) : std::nullopt;
  if (!part && !may_move) return solve_forward(layout, table, start, pass, options);

  // Most passes never find a late part, and should not pay for it with a lower goal.
  PartialPass partial =
      solve_within(part, may_move ? aim : 0, layout, table, start, pass, part ? inner : options);
  if (partial.states == 0) return std::move(partial.readings);
  const bool holds = partial.readings.value && std::ranges::max(partial.leak.value) <= aim + inner.droppable;
  Summary attempt = partial.readings.summary;
  attempt.add({Algorithm::kLikelyPart, holds ? Stop::kDone : Stop::kHandedOver, 1, partial.states});
  if (holds) return {completed(std::move(partial), pass, table.width()), attempt};
  Solved<LaneEstimates> whole = solve_forward(layout, table, start, pass, options);
  whole.summary.add(attempt);
  return whole;
}

}  // namespace ratebound
