#include "engine/transient/visit_guess.h"

#include <algorithm>
#include <bit>
#include <utility>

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

}  // namespace

std::optional<StateSet> guess_visited_states(const RateLayout& layout, const LaneVector& table,
                                             const StateSet& live, const MassVector& start,
                                             const VisitQuestion& question) {
  const std::vector<StateId> states = members(live);
  const double jumps = uniformisation_rate(layout, table, states) * question.horizon;
  VisitGuess guess(layout, table, live, start, question.horizon);
  std::vector<StateId> likely;
  for (unsigned sweeps = 1; sweeps <= question.sweeps; ++sweeps) {
    guess.sweep(question.leak / jumps / static_cast<double>(states.size()));
    if (std::has_single_bit(sweeps) && (likely = guess.likely_states(question.leak)).size() > question.most)
      return std::nullopt;
  }
  StateSet part(live.size());
  for (const StateId state : likely) part[state] = 1;
  for (const StateId state : heavy_states(start, live, question.leak)) part[state] = 1;
  if (static_cast<std::size_t>(std::ranges::count(part, 1)) > question.most) return std::nullopt;
  return part;
}

}  // namespace ratebound
