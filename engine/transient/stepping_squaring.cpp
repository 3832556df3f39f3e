// Dense matrices exp(Q t) that lead from one reading to the next; see squaring.h.
#include <algorithm>
#include <map>

#include "engine/transient/squaring.h"
#include "engine/transient/stepping_method.h"

namespace ratebound {
namespace {

// Horizons are usually evenly spaced. Rounding makes a handful of distinct gaps of that, whose
// matrices are kept.
constexpr std::size_t kKeptPropagators = 16;

class SquaringSteps final : public SteppingMethod {
 public:
  // x(t) = x exp(Q t)
  std::optional<MethodRuns> advance(ForwardState& state, const Target& target) override {
    if (!pins_working_set() && !reason_to_take_over(state, target)) return std::nullopt;
    const double end = std::min(target.time, state.readings.next_time());
    const std::size_t size = state.now.states.size(), count = state.pass.observables.size();
    MethodRuns run{Algorithm::kSquaring, Stop::kDone, 0, size};
    const std::vector<Propagator>& lanes = propagators_for(state, exact_sum(end, -state.time), run);
    std::vector<PerLane> integrals(count);
    std::ranges::fill(state.scratch, 0.);
    ErrorBound error;
    for (std::size_t lane = 0; lane < state.width(); ++lane) {
      const Propagator& each = lanes[lane];
      for (std::size_t from = 0; from < size; ++from) {
        const double mass = state.now.mass[from][lane];
        for (std::size_t to = 0; to < size; ++to) state.scratch[to][lane] += mass * each.at(from, to);
        for (std::size_t i = 0; i < count; ++i) integrals[i][lane] += mass * each.integrals[from * count + i];
      }
      error = {std::max(error.relative, each.error.relative), std::max(error.absolute, each.error.absolute),
               error.is_estimated || each.error.is_estimated};
    }
    // Summing a state's entries into one reward, and adding to the integral so far.
    error.relative += roundings(state.layout.largest_degree() + 1);
    std::swap(state.now.mass, state.scratch);
    state.finish(end, error, [&](std::size_t i, double) {
      return Observation{state.readings.mean(i, state.now.mass), integrals[i]};
    });
    return run;
  }

  [[nodiscard]] std::optional<Stop> reason_to_take_over(const ForwardState& state,
                                                        const Target& target) const override {
    const WorkLeft left = state.work_until(target.time);
    const auto pays_for = [&](std::size_t gaps) {
      return state.costs.prefers_squaring(left, gaps * state.width(),
                                          state.errors.is_spoilt_by(left.steps, state.step.error));
    };
    // Counting the gaps takes a while, and mostly even one is too many.
    const bool pays = pays_for(1) &&
                      pays_for(std::max({std::size_t{1}, std::min(state.readings.pending(), kKeptPropagators),
                                         state.readings.gaps_from(state.time)}));
    return pays ? std::optional(Stop::kHandedOver) : std::nullopt;
  }

  [[nodiscard]] bool pins_working_set() const override { return !by_gap_.empty(); }

 private:
  // One for each lane.
  const std::vector<Propagator>& propagators_for(const ForwardState& state, const DoubleDouble& gap,
                                                 MethodRuns& run) {
    if (by_gap_.size() > kKeptPropagators) by_gap_.clear();
    std::vector<Propagator>& lanes = by_gap_[gap];
    if (!lanes.empty()) return lanes;
    const Subchain part = make_subchain(state.layout, state.now.states);
    const std::vector<Observable>& observables = state.pass.observables;
    const Tolerance goal = state.errors.allowed_for_squaring(
        static_cast<double>(1 + state.readings.pending() + state.pass.snapshots.size()));
    for (std::size_t lane = 0; lane < state.width(); ++lane) {
      state.monitor.poll();
      std::vector<double> rewards(part.size() * observables.size());
      for (std::size_t i = 0; i < observables.size(); ++i) {
        for (const Entry& entry : state.readings.entries(i))
          rewards[entry.column() * observables.size() + i] += (*observables[i].table)[entry.value()][lane];
      }
      run.steps += lanes.emplace_back(propagator(part, state.table, lane, gap, rewards, goal)).squarings;
    }
    return lanes;
  }

  std::map<DoubleDouble, std::vector<Propagator>> by_gap_;
};

}  // namespace

std::unique_ptr<SteppingMethod> make_squaring_steps() { return std::make_unique<SquaringSteps>(); }

}  // namespace ratebound
