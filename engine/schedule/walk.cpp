#include "engine/schedule/walk.h"

#include <algorithm>

#include "engine/kernels/sweeps.h"
#include "engine/schedule/constant_stretch.h"

namespace ratebound {
namespace {

// Setting up a forward pass costs about this many of its steps, and this many products of one entry. Its
// steps then cost half of the series' terms, whose fixed cost is the third number. All tuned.
constexpr double kStepsOfASetUp = 60, kEntriesOfASetUp = 30'000, kEntriesOfATerm = 100;

}  // namespace

Walk::Walk(PassSetting& setting) : setting_(setting), series_(setting), stiff_steps_(setting) {
  const ScheduledChain& chain = setting.batch.chain;
  std::vector<std::vector<Entry>> by_shape(chain.shapes.size());
  for (const StateId state : members(setting.live)) {
    entries_ += 1 + chain.flow.out(state).size();
    for (const Edge& edge : chain.flow.out(state)) {
      if (edge.target != state) by_shape[chain.shape_of(edge.rate)].emplace_back(state, edge.rate);
    }
  }
  for (const std::vector<Entry>& rates : by_shape)
    largest_exits_.push_back(largest_values({rates, &setting.batch.gains}));
}

ShapeValues Walk::shapes_at(const PerLane& clock) const {
  const auto& timelines = setting_.batch.timelines;
  ShapeValues values;
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    const bool is_like_last =
        lane > 0 && timelines[lane] == timelines[lane - 1] && clock[lane] == clock[lane - 1];
    values[lane] = is_like_last ? values[lane - 1] : timelines[lane]->shapes_at(clock[lane]);
  }
  return values;
}

void Walk::take_readings(const PerLane& clock, const Passage& passage, Agenda& agenda) const {
  std::map<std::size_t, Amount> means;  // By probe.
  const auto mean_of = [&](std::size_t i) -> const Amount& {
    if (means.contains(i)) return means[i];
    const Probe& probe = setting_.probes[i];
    const LaneVector table = setting_.batch.products(*probe.amplitudes, shapes_at(clock));
    Amount mean{.value = sparse_dot(probe.entries, table, passage.mass),
                .exposure = largest_values({probe.entries, &table})};
    std::ranges::transform(mean.value, mean.error.begin(),
                           [&](double value) { return value * sum_error(probe.entries.size()); });
    return means[i] = mean;
  };
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    for (const Reading& reading : agenda.pending(lane)) {
      if (is_before(clock[lane], reading.time)) break;
      passage.add_to(
          agenda.results[agenda.taken[lane]++], lane,
          reading.cumulative ? passage.integrals[reading.observable] : mean_of(reading.observable));
    }
  }
}

// `latest` is when each lane has last fired. A stretch may be too short to leave that instant.
void Walk::fire_actions(const Stretch& stretch, PerLane& latest, Passage& passage) {
  const ScheduledBatch& batch = setting_.batch;
  const PerLane before = latest;
  for (std::size_t entry = 0; entry < batch.chain.schedule.actions.size(); ++entry) {
    PerLane fires{};
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      const double time = stretch.from[lane];
      if (stretch.length(lane) == 0 || !is_before(before[lane], time) ||
          !batch.timelines[lane]->fires(entry, time))
        continue;
      fires[lane] = 1;
      latest[lane] = just_after(time);
    }
    const int action = batch.chain.schedule.actions[entry].action;
    if (std::ranges::max(fires) > 0)
      jumps_.try_emplace(action, setting_, action)
          .first->second.fire(fires, shapes_at(stretch.from), passage);
  }
}

Stretch Walk::next_stretch(const PerLane& clock, const PerLane& end) const {
  Stretch stretch{clock, clock};
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    if (!is_before(clock[lane], end[lane])) continue;
    Timeline& timeline = *setting_.batch.timelines[lane];
    stretch.pieces[lane] = timeline.piece_at(clock[lane], end[lane]);
    const double instant = std::min(timeline.next_instant(clock[lane]), end[lane]);
    stretch.to[lane] = is_before(stretch.pieces[lane]->end, instant) ? stretch.pieces[lane]->end : instant;
  }
  for (std::shared_ptr<const Piece>& piece : stretch.pieces) {
    if (!piece) piece = stretch.pieces[stretch.longest_lane()];
  }
  return stretch;
}

bool Walk::pays_for_a_pass(const Stretch& stretch) const {
  double ticks = 0;
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    if (!stretch.pieces[lane]->is_constant()) return false;
    double rate = 0;
    for (std::size_t shape = 0; shape < largest_exits_.size(); ++shape)
      rate += largest_exits_[shape][lane] * stretch.pieces[lane]->shapes[shape]->number;
    ticks = std::max(ticks, rate * stretch.length(lane));
  }
  const auto entries = static_cast<double>(entries_);
  return setting_.is_textbook ||
         usual_terms(ticks) * (entries + kEntriesOfATerm) > kStepsOfASetUp * entries + kEntriesOfASetUp;
}

// It ends at the next reading at the latest.
PerLane Walk::cover_interval(Stretch stretch, const Agenda& agenda, IntervalBudget& budget,
                             Passage& passage) {
  const std::size_t lead = stretch.longest_lane();
  const double ahead = stretch.length(lead);
  for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
    const std::span<const Reading> pending = agenda.pending(lane);
    if (!pending.empty() && is_before(pending[0].time, stretch.to[lane])) stretch.to[lane] = pending[0].time;
  }
  if (const std::optional<PerLane> end = stiff_steps_.advance(stretch, ahead, budget, passage)) {
    series_.start_afresh();
    return *end;
  }
  const PerLane end = series_.advance(stretch, budget, passage);
  stiff_steps_.follow_series(end[lead] - stretch.from[lead], series_.rate());
  return end;
}

void Walk::advance(const PerLane& from, const PerLane& to, IntervalBudget& budget, Passage& passage,
                   Agenda& agenda) {
  series_.start_afresh();
  PerLane fired;
  fired.fill(-1);
  for (PerLane clock = from;;) {
    take_readings(clock, passage, agenda);
    const Stretch stretch = next_stretch(clock, to);
    const std::size_t lead = stretch.longest_lane();
    if (stretch.length(lead) == 0) return;
    if (!agenda.readings.empty())
      setting_.options.monitor.show({"following the schedule", clock[lead], agenda.readings.back().time});
    fire_actions(stretch, fired, passage);
    if (pays_for_a_pass(stretch)) {
      cover_constant_stretch(setting_, stretch, budget.next(stretch.length(lead)), passage, agenda);
      budget.spend();
      clock = stretch.to;
    } else {
      clock = cover_interval(stretch, agenda, budget, passage);
    }
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      if (stretch.length(lane) > 0 && clock[lane] == stretch.to[lane]) stiff_steps_.interrupt();
    }
  }
}

}  // namespace ratebound
