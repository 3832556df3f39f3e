#include "engine/schedule/renewal.h"
#include "engine/system/infinity.h"

#include <algorithm>
#include <cmath>

namespace ratebound {
namespace {

// The goal is shared among this many periods. An excursion that needs far more is tried again
// with a stricter one.
constexpr double kUsualPeriods = 2000;
// Its rest may be this much of the absolute goal, which leaves room for a way out that is rare.
constexpr double kRestOfGoal = 1e-4;
// So many periods show which states are likely. A small chain can afford more.
constexpr double kWarmUp = 8, kLongWarmUp = 1024, kSmallEnoughToWait = 100;

// A number that is not negative, between its bounds. They leave out the rounding of these few operations.
struct Enclosed {
  double low = 0, value = 0, high = 0;

  Enclosed operator+(const Enclosed& b) const { return {low + b.low, value + b.value, high + b.high}; }
  Enclosed operator*(const Enclosed& b) const {
    return {low * b.low, value * b.value, high == 0 ? 0 : high * b.high};
  }
  Enclosed operator/(const Enclosed& b) const {
    return {low / b.high, value / b.value, high == 0 ? 0 : high / b.low};
  }
};

TransientOptions excursion_goal(const PassSetting& setting) {
  TransientOptions options = setting.options;
  options.goal.absolute *= kRestOfGoal;
  options.droppable = 0;
  return options;
}

// Follows mass until, at the start of a period, it is in one of some groups of states. After the probes'
// integrals, its passages have the number of periods, and then the mass that has ended in each group.
class Excursions {
 public:
  // Only mass from `origins` matters. The periods serve these excursions until others take them over.
  Excursions(const PassSetting& setting, Periods& periods, Components ends, const StateSet& origins)
      : setting_(setting), ends_(std::move(ends)), periods_(periods) {
    periods.finish_with([this](const LaneVector& start, Passage& passage) {
      collect(passage);
      passage.integrals[periods_index()] = {.value = start.lane_sums(), .exposure = ones()};
      passage.add_error({sum_error(start.rows())});
    });
    const std::vector<StateId> states = members(origins);
    Passage spread(setting, LaneVector(origins.size(), setting.width()));
    const double share = 1 / static_cast<double>(states.size() + 1);
    for (const StateId state : states) std::fill_n(spread.mass[state], setting.width(), share);
    longest_ = 2 * drain(spread, share / 5);
    if (!(std::ranges::max(spread.lost) < share / 5)) throw too_slow();
  }

  [[nodiscard]] std::size_t periods_index() const { return setting_.probes.size(); }
  [[nodiscard]] std::size_t index_of(std::size_t group) const { return periods_index() + 1 + group; }

  void collect(Passage& passage) const {
    passage.integrals.resize(index_of(ends_.size()));
    for (std::size_t group = 0; group < ends_.size(); ++group) {
      Amount& ended = passage.integrals[index_of(group)] = {.exposure = ones(), .is_probability = true};
      for (const StateId state : ends_[group]) {
        for (std::size_t lane = 0; lane < setting_.width(); ++lane)
          ended.value[lane] += std::exchange(passage.mass[state][lane], 0);
      }
    }
    passage.add_error({roundings(ends_.states.size())});
  }

  [[nodiscard]] Passage follow(Passage passage) {
    // What an early period earns has only the relative error that has grown until then.
    std::vector<Amount> counted(index_of(ends_.size()));
    const double periods =
        drain(passage, std::max(excursion_goal(setting_).goal.absolute, 1e3 * kUnderflow), [&] {
          for (std::size_t i = 0; i < counted.size(); ++i) {
            for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
              const double value = passage.integrals[i].value[lane];
              counted[i].error[lane] +=
                  ErrorBound{passage.relative}.at(value - std::exchange(counted[i].value[lane], value));
            }
          }
        });
    const PerLane rest = passage.mass.lane_sums();
    const ErrorBound of_errors{std::exchange(passage.relative, roundings(periods + 2)), 1};
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      passage.lost[lane] = (passage.lost[lane] + rest[lane]) * of_errors.at(0);
      for (std::size_t i = 0; i < counted.size(); ++i) {
        Amount& integral = passage.integrals[i];
        integral.error[lane] = integral.error[lane] * of_errors.at(0) + counted[i].error[lane];
        integral.exposure[lane] *= std::max(1., longest_ / periods);
      }
    }
    return passage;
  }

  [[nodiscard]] Passage from(StateId state) {
    Passage passage(setting_, LaneVector(setting_.live.size(), setting_.width()));
    std::fill_n(passage.mass[state], setting_.width(), 1.);
    return follow(std::move(passage));
  }

 private:
  static PerLane ones() {
    PerLane all;
    all.fill(1);
    return all;
  }

  static LimitError too_slow() {
    return LimitError(
        "under this schedule the chain takes so many periods to forget where it began that rounding hides "
        "the result; give the measure a time bound");
  }

  // Returns the periods that it took, which are at least one.
  double drain(
      Passage& passage, double rest, const std::function<void()>& after_each_round = [] {}) {
    for (double periods = 0;;) {
      PerLane counts{};
      std::fill_n(counts.begin(), setting_.width(), std::max(1., std::floor(periods / 4)));
      periods_.repeat(counts, passage);
      periods += counts[0];
      if (!(passage.relative < 0.01)) throw too_slow();
      after_each_round();
      if (std::ranges::max(passage.mass.lane_sums()) <= rest) return periods;
    }
  }

  const PassSetting& setting_;
  Components ends_;
  Periods& periods_;
  double longest_ = 0;  // N
};

void add_group(Components& groups, std::span<const StateId> states) {
  groups.states.insert(groups.states.end(), states.begin(), states.end());
  groups.first.push_back(static_cast<std::uint32_t>(groups.states.size()));
}

// All that leaves the live states.
Probe exit_probe(const PassSetting& setting) {
  const ScheduledChain& chain = setting.batch.chain;
  Probe probe{.amplitudes = &setting.batch.gains, .is_outflow = true, .is_integrated = true};
  for (const StateId state : members(setting.live)) {
    for (const Edge& edge : chain.flow.out(state)) {
      if (setting.live[edge.target] == 0) probe.entries.emplace_back(state, edge.rate);
    }
  }
  for (const auto& [action, jumps] : chain.jumps) {
    for (const auto& [source, target, weight] : jumps) {
      if (setting.live[source] != 0 && setting.live[target] == 0)
        probe.at_instants[action].emplace_back(source, weight);
    }
  }
  return probe;
}

class Renewal {
 public:
  // The last probe is the exit_probe().
  Renewal(PassSetting& setting, const Recurrence& recurrence, const Passage& before, bool needs_averages)
      : setting_(setting),
        before_(before),
        walk_(setting),
        periods_(setting, walk_, share_of(excursion_goal(setting), 1 / kUsualPeriods)) {
    const LaneVector likelihood = warmed_up(recurrence);
    const auto likeliest = [&](std::span<const StateId> states) {
      return std::ranges::max(states, {}, [&](StateId state) { return likelihood.row_max(state); });
    };
    Components ends, references;
    for (std::size_t c = 0; needs_averages && c < recurrence.classes.size(); ++c) {
      add_group(ends, recurrence.classes[c]);
      references.states.push_back(likeliest(recurrence.classes[c]));
    }
    if (!needs_averages) add_group(ends, recurrence.classes.states);
    classes_ = ends.size();
    const StateSet transient = difference(setting.live, recurrence.recurrent);
    const std::vector<StateId> others = members(transient);
    if (!others.empty()) add_group(ends, std::array{likeliest(others)});

    Excursions approach(setting, periods_, ends, transient);
    Passage start(setting, before.mass);
    start.add_error({before.relative, 0, before.is_estimated});
    start.lost = before.lost;
    approach.collect(start);
    first_end_ = approach.index_of(0);
    from_start_ = approach.follow(std::move(start));
    if (!others.empty()) from_reference_ = approach.from(ends.states.back());
    if (references.states.empty()) return;
    references.first.push_back(static_cast<std::uint32_t>(references.states.size()));
    Excursions cycles(setting, periods_, references, recurrence.recurrent);
    for (const StateId reference : references.states) cycles_.emplace_back(cycles.from(reference)).mass = {};
  }

  // Without the lost mass, the bounds show what a lower absolute goal cannot gain.
  [[nodiscard]] Enclosed value_of(const Reading& reading, std::size_t lane, bool counts_lost_mass) const {
    const auto read = [&](const Passage& passage, std::size_t i) {
      LaneEstimate estimate;
      passage.add_to(estimate, lane, passage.integrals[i]);
      const double value = estimate.value[lane],
                   error = std::max(
                       0., estimate.error[lane] - (counts_lost_mass ? 0 : estimate.truncation[lane]));
      return Enclosed{std::max(value - error, 0.), value, value + error};
    };
    const auto until_settled = [&](std::size_t i) {
      if (!from_reference_) return read(*from_start_, i);
      Enclosed leaving = read(*from_reference_, setting_.probes.size() - 1);
      for (std::size_t c = 0; c < classes_; ++c) leaving = leaving + read(*from_reference_, first_end_ + c);
      return read(*from_start_, i) +
             read(*from_start_, first_end_ + classes_) * (read(*from_reference_, i) / leaving);
    };
    if (reading.cumulative) return read(before_, reading.observable) + until_settled(reading.observable);
    const double period = setting_.batch.timelines[lane]->repetition().value().period;
    Enclosed average;
    for (std::size_t c = 0; c < cycles_.size(); ++c) {
      const Enclosed time = read(cycles_[c], first_end_ - 1) * Enclosed{period, period, period};
      average = average + until_settled(first_end_ + c) * (read(cycles_[c], reading.observable) / time);
    }
    return average;
  }

  [[nodiscard]] bool is_estimated() const {
    return from_start_->is_estimated || (from_reference_ && from_reference_->is_estimated) ||
           std::ranges::any_of(cycles_, &Passage::is_estimated);
  }

 private:
  // No bound rests on it.
  [[nodiscard]] LaneVector warmed_up(const Recurrence& recurrence) {
    Passage passage(setting_, before_.mass);
    for (const StateId state : recurrence.classes.states)
      std::fill_n(passage.mass[state], setting_.width(),
                  1 / static_cast<double>(recurrence.classes.states.size()));
    PerLane counts{};
    std::fill_n(counts.begin(), setting_.width(),
                static_cast<double>(passage.mass.rows()) <= kSmallEnoughToWait ? kLongWarmUp : kWarmUp);
    periods_.repeat(counts, passage);
    return std::move(passage.mass);
  }

  PassSetting& setting_;
  const Passage& before_;
  Walk walk_;
  Periods periods_;
  std::size_t classes_ = 0, first_end_ = 0;
  std::optional<Passage> from_start_, from_reference_;
  std::vector<Passage> cycles_;  // By class.
};

}  // namespace

LaneEstimates by_renewal(PassSetting& setting, const Recurrence& recurrence, const Passage& passage,
                         std::span<const Reading> readings) {
  setting.probes.push_back(exit_probe(setting));
  const Renewal renewal(setting, recurrence, passage, !std::ranges::all_of(readings, &Reading::cumulative));
  setting.summary.add({Algorithm::kRenewal, Stop::kDone, 1, setting.live.size()});
  LaneEstimates results(readings.size(), {.is_estimated = renewal.is_estimated()});
  for (std::size_t r = 0; r < readings.size(); ++r) {
    for (std::size_t lane = 0; lane < setting.width(); ++lane) {
      const auto error_of = [&](const Enclosed& each) {
        return std::max(each.high - each.value, each.value - each.low) +
               roundings(2 * recurrence.classes.size() + 16) * each.high;
      };
      const Enclosed all = renewal.value_of(readings[r], lane, true);
      const bool is_known = std::isfinite(all.high) && std::isfinite(all.value);
      results[r].value[lane] = is_known ? all.value : 0;
      results[r].error[lane] = is_known ? error_of(all) : kInfinity;
      results[r].truncation[lane] =
          is_known ? std::max(0., error_of(all) - error_of(renewal.value_of(readings[r], lane, false)))
                   : kInfinity;
    }
  }
  return results;
}

}  // namespace ratebound
