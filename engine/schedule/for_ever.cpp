#include "engine/schedule/for_ever.h"

#include <algorithm>
#include <numeric>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/long_run.h"
#include "engine/schedule/renewal.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// The chain after the schedule's end, with only the rates that are still positive.
class FinalChain {
 public:
  FinalChain(PassSetting& setting, const PerLane& end, const Recurrence& recurrence)
      : setting_(setting), transient_(difference(setting.live, recurrence.recurrent)) {
    const ScheduledBatch& batch = setting.batch;
    for (std::size_t lane = 0; lane < setting.width(); ++lane)
      shapes_[lane] = batch.timelines[lane]->shapes_at(2 * end[lane] + 1);
    const LaneVector rates = batch.products(batch.gains, shapes_);
    for (StateId state = 0; state < setting.live.size(); ++state) {
      if (setting.live[state] != 0)
        std::ranges::copy_if(
            batch.chain.flow.out(state), std::back_inserter(graph_.edges),
            [&](const Edge& edge) { return shapes_[0][batch.chain.shape_of(edge.rate)] > 0; });
      graph_.first_edge.push_back(static_cast<std::uint32_t>(graph_.edges.size()));
    }
    table_ = layout_.emplace(graph_, rates.rows(), batch.chain.layout().keys()).with_exit_rates(rates);
  }

  // What is still to come from the mass.
  [[nodiscard]] Amount amount(const Reading& reading, const LaneVector& mass) {
    const Probe& probe = setting_.probes[reading.observable];
    const LaneVector products = setting_.batch.products(*probe.amplitudes, shapes_);
    LaneVector rewards(mass.rows(), mass.width());
    for (const Entry& entry : probe.entries) {
      for (std::size_t lane = 0; lane < mass.width(); ++lane)
        rewards[entry.column()][lane] += products[entry.value()][lane];
    }
    const BoundedVector values = reading.cumulative ? until_gone(rewards) : average(rewards);
    std::vector<Entry> pairs;
    for (StateId state = 0; state < mass.rows(); ++state)
      pairs.emplace_back(state, values.values.rows() == 1 ? 0 : state);
    const ErrorBound error =
        values.error +
        ErrorBound{sum_error(pairs.size()) + roundings(setting_.batch.chain.layout().largest_degree() + 2)};
    Amount rest{.value = sparse_dot(pairs, values.values, mass), .exposure = values.values.lane_maxima()};
    for (std::size_t lane = 0; lane < mass.width(); ++lane) {
      rest.error[lane] = error.at(rest.value[lane]);
      rest.truncation[lane] = error.absolute;
      rest.exposure[lane] += error.at(rest.exposure[lane]);
    }
    is_estimated |= error.is_estimated;
    return rest;
  }

  bool is_estimated = false;

 private:
  [[nodiscard]] BoundedVector until_gone(const LaneVector& rewards) {
    if (!absorption_) absorption_.emplace(*layout_, transient_);
    return required(absorption_->solve(table_, rewards, options()));
  }

  [[nodiscard]] BoundedVector average(const LaneVector& rewards) {
    if (!long_run_) long_run_.emplace(*layout_);
    std::vector<std::uint32_t> rows(rewards.rows());
    std::iota(rows.begin(), rows.end(), 0U);
    return required(long_run_->solve(table_, std::array{StateWeights{rows, &rewards}}, options()))[0];
  }

  [[nodiscard]] LinearOptions options() const { return {setting_.options.goal, setting_.options.monitor}; }

  template <class Value>
  Value required(Solved<Value> solved) {
    setting_.summary.add(solved.summary);
    if (!solved.value) throw LimitError(solved.why_not);
    return std::move(*solved.value);
  }

  PassSetting& setting_;
  StateSet transient_;
  ShapeValues shapes_;
  Graph graph_;
  std::optional<RateLayout> layout_;
  LaneVector table_;
  std::optional<AbsorptionSolver> absorption_;
  std::optional<LongRunSolver> long_run_;
};

LaneEstimates after_the_end(PassSetting& setting, const PerLane& end, const Recurrence& recurrence,
                            Passage passage, std::span<const Reading> readings) {
  FinalChain chain(setting, end, recurrence);
  LaneEstimates results(readings.size());
  for (std::size_t r = 0; r < readings.size(); ++r) {
    Amount rest = chain.amount(readings[r], passage.mass);
    passage.is_estimated |= chain.is_estimated;
    for (std::size_t lane = 0; lane < setting.width(); ++lane) {
      passage.add_to(results[r], lane, rest);
      if (readings[r].cumulative) passage.add_to(results[r], lane, passage.integrals[readings[r].observable]);
    }
  }
  return results;
}

}  // namespace

LaneEstimates read_for_ever(PassSetting& setting, double begin, Passage passage,
                            std::span<const Reading> readings) {
  PerLane from{}, onset{}, later{};
  std::size_t periodic = 0;
  for (std::size_t lane = 0; lane < setting.width(); ++lane) {
    const Timeline& timeline = *setting.batch.timelines[lane];
    const Schedule& schedule = setting.batch.chain.schedule;
    if (!timeline.repetition())
      throw InputError(
          schedule.profiles.empty() ? schedule.actions.back().where : schedule.profiles.back().where,
          "a measure without a time bound needs a schedule that ends or repeats, with periods that have a "
          "common multiple; give it a time bound");
    const auto [first, period] = *timeline.repetition();
    from[lane] = begin;
    onset[lane] = period == 0 || begin <= first ? std::max(begin, first)
                                                : first + std::ceil((begin - first) / period) * period;
    later[lane] = onset[lane] + (period > 0 ? period : onset[lane] + 1);
    periodic += period > 0 ? 1 : 0;
    timeline.check_length(later[lane]);
  }
  if (periodic % setting.width() != 0) throw LimitError("the samples' schedules cannot share lanes");
  const Recurrence recurrence(setting, phases_between(setting.batch, onset, later));

  const auto is_to_a_goal = [&](const Reading& each) {
    return each.cumulative && !setting.probes[each.observable].is_outflow;
  };
  const bool may_stay =
      std::ranges::any_of(readings, is_to_a_goal) && recurrence.classes.size() > 0 &&
      std::ranges::count(intersection(support_after(setting, passage.support().states,
                                                    phases_between(setting.batch, from, onset)),
                                      recurrence.may_stay),
                         1) > 0;
  const auto is_infinite = [&](const Reading& each) { return may_stay && is_to_a_goal(each); };

  LaneEstimates results(readings.size());
  if (!std::ranges::all_of(readings, is_infinite)) {
    Agenda none;
    IntervalBudget budget(share_of(setting.options, 0.25), std::ranges::max(onset) - begin);
    Walk(setting).advance(from, onset, budget, passage, none);
    results = periodic > 0 ? by_renewal(setting, recurrence, passage, readings)
                           : after_the_end(setting, onset, recurrence, std::move(passage), readings);
  }
  for (std::size_t r = 0; r < readings.size(); ++r) {
    if (!is_infinite(readings[r])) continue;
    results[r] = {};
    // Losses do not make up for it.
    if (setting.probes[readings[r].observable].amplitudes == &setting.batch.gains)
      results[r].value.fill(kInfinity);
  }
  return results;
}

}  // namespace ratebound
