#include "engine/schedule/scheduled_pass.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/parallel_parts.h"
#include "engine/schedule/for_ever.h"
#include "engine/schedule/periods.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr double kFewestPeriodsToSkip = 4;

Probe probe_of(const Observable& observable, const ScheduledChain& chain, const StateSet& live,
               const LaneVector& amplitudes) {
  Probe probe{.amplitudes = &amplitudes, .is_outflow = observable.is_outflow};
  for (const Entry& entry : observable.entries) {
    for (const auto& [product, action] : chain.summands(entry.value(), !observable.is_outflow)) {
      if (live[entry.column()] != 0 && amplitudes.row_max(product) > 0)
        (action == kSilent ? probe.entries : probe.at_instants[action]).emplace_back(entry.column(), product);
    }
  }
  return probe;
}

// Some of a pass's readings, in probes. A reward of both signs is its gains minus its losses.
class SignedReadings {
 public:
  SignedReadings(PassSetting its_setting, const ForwardPass& pass, double begin, bool takes_infinite)
      : setting(std::move(its_setting)) {
    std::map<std::size_t, std::vector<std::size_t>> probes_of;  // By observable.
    std::vector<std::pair<Reading, std::size_t>> all;
    for (std::size_t r = 0; r < pass.readings.size(); ++r) {
      const Reading& reading = pass.readings[r];
      if (std::isinf(reading.time) != takes_infinite) continue;
      const auto [probes, is_new] = probes_of.try_emplace(reading.observable);
      if (is_new) probes->second = add_probes(pass.observables[reading.observable]);
      for (const std::size_t probe : probes->second) {
        setting.probes[probe].is_integrated |= reading.cumulative || takes_infinite;
        all.emplace_back(Reading{probe, begin + reading.time, reading.cumulative}, r);
      }
    }
    std::ranges::stable_sort(all, {}, [](const auto& each) { return each.first.time; });
    for (const auto& [reading, origin] : all) {
      readings.push_back(reading);
      origins_.push_back(origin);
    }
  }

  void add_to(Solved<LaneEstimates>& solved, const LaneEstimates& results) const {
    solved.summary.add(setting.summary);
    for (std::size_t i = 0; i < results.size(); ++i)
      solved.value.value()[origins_[i]].add(
          results[i], setting.probes[readings[i].observable].amplitudes == &setting.batch.gains ? 1 : -1);
  }

  PassSetting setting;
  std::vector<Reading> readings;  // By time.

 private:
  std::vector<std::size_t> add_probes(const Observable& observable) {
    const ScheduledBatch& batch = setting.batch;
    std::vector<std::size_t> numbers;
    for (const LaneVector* amplitudes : {&batch.gains, &batch.losses}) {
      Probe probe = probe_of(observable, batch.chain, setting.live, *amplitudes);
      if (!numbers.empty() && probe.entries.empty() && probe.at_instants.empty()) break;
      numbers.push_back(setting.probes.size());
      setting.probes.push_back(std::move(probe));
    }
    return numbers;
  }

  std::vector<std::size_t> origins_;
};

Passage passage_from(const PassSetting& setting, const MassVector& start) {
  Passage passage(setting, LaneVector(setting.live.size(), setting.width()));
  for (std::size_t row = 0; row < start.states.size(); ++row) {
    if (setting.live[start.states[row]] != 0) passage.mass.set_row(start.states[row], start.mass[row]);
  }
  passage.lost = start.lost;
  passage.relative = start.relative;
  passage.is_estimated = start.is_estimated;
  return passage;
}

// Walks from one reading to the next, and repeats the period where they lie far apart.
class FinitePass {
 public:
  FinitePass(PassSetting& setting, double begin, double end, const MassVector& start,
             std::vector<Reading> readings)
      : setting_(setting),
        walk_(setting),
        passage_(passage_from(setting, start)),
        agenda_{std::move(readings)},
        budget_(setting.options, end - begin) {
    agenda_.results.resize(agenda_.readings.size());
    std::fill_n(clock_.begin(), setting.width(), begin);
    double shortest = kInfinity;
    for (const auto& timeline : setting.batch.timelines) {
      timeline->check_length(end);
      shortest = std::min(shortest, timeline->repetition().value_or(Repetition{}).period);
    }
    // The periods take the part of the goal that goes with their length.
    if (shortest > 0 && !setting.is_textbook)
      periods_.emplace(setting, walk_, share_of(setting.options, shortest / (end - begin) / 2));
  }

  // Covers whole periods between the two times, which have no reading between them.
  void skip(double earlier, double later) {
    PerLane starts{}, counts{};
    for (std::size_t lane = 0; periods_ && lane < setting_.width(); ++lane) {
      const auto [onset, period] = setting_.batch.timelines[lane]->repetition().value();
      starts[lane] =
          onset + std::max(0., std::ceil((earlier - just_after(onset)) / period - kTimeResolution)) * period;
      counts[lane] = std::max(0., std::floor((just_after(later) - starts[lane]) / period));
      if (counts[lane] == 0) starts[lane] = earlier;
    }
    if (std::ranges::max(counts) < kFewestPeriodsToSkip) return;
    walk_.advance(clock_, starts, budget_, passage_, agenda_);
    periods_->repeat(counts, passage_);
    for (std::size_t lane = 0; lane < setting_.width(); ++lane)
      clock_[lane] =
          starts[lane] + counts[lane] * setting_.batch.timelines[lane]->repetition().value().period;
  }

  void walk_to(double time) {
    const PerLane from = clock_;
    std::fill_n(clock_.begin(), setting_.width(), time);
    walk_.advance(from, clock_, budget_, passage_, agenda_);
  }

  [[nodiscard]] MassVector distribution() const {
    MassVector now = passage_.support();
    now.lost = passage_.lost;
    now.add_error({passage_.relative, 0, passage_.is_estimated});
    return now;
  }
  [[nodiscard]] const LaneEstimates& results() const { return agenda_.results; }

 private:
  PassSetting& setting_;
  Walk walk_;
  Passage passage_;
  Agenda agenda_;
  IntervalBudget budget_;
  std::optional<Periods> periods_;
  PerLane clock_{};
};

}  // namespace

Solved<LaneEstimates> solve_scheduled(const ScheduledBatch& batch, double begin, const MassVector& start,
                                      const ForwardPass& pass, const TransientOptions& options,
                                      bool is_textbook) {
  const FlushSubnormals flush;
  const PassSetting setting{batch, pass.live, {}, options, is_textbook};
  Solved<LaneEstimates> solved{LaneEstimates(pass.readings.size())};

  SignedReadings finite(setting, pass, begin, false);
  std::map<double, std::optional<std::size_t>> stops;  // With the snapshot at each.
  for (const Reading& reading : finite.readings) stops[reading.time];
  for (std::size_t i = 0; i < pass.snapshots.size(); ++i) stops[begin + pass.snapshots[i]] = i;
  if (!stops.empty()) {
    const double end = stops.rbegin()->first;
    FinitePass run(finite.setting, begin, end, start, finite.readings);
    double earlier = begin;
    for (const auto& [time, snapshot] : stops) {
      run.skip(std::exchange(earlier, time), time);
      if (snapshot || time == end) run.walk_to(time);
      if (snapshot) pass.on_snapshot(*snapshot, run.distribution());
    }
    finite.add_to(solved, run.results());
  }

  SignedReadings infinite(setting, pass, begin, true);
  if (!infinite.readings.empty())
    infinite.add_to(solved, read_for_ever(infinite.setting, begin, passage_from(infinite.setting, start),
                                          infinite.readings));
  return solved;
}

}  // namespace ratebound
