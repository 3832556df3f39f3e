#include "engine/schedule/instants.h"

#include <algorithm>

#include "engine/kernels/sweeps.h"

namespace ratebound {

TimedJumps::TimedJumps(PassSetting& setting, int action)
    : setting_(setting), earned_(setting.probes.size()), largest_(earned_.size()) {
  const auto& jumps = setting.batch.chain.jumps;
  std::vector<std::pair<StateId, Entry>> arrivals;
  for (const auto& [source, target, weight] :
       jumps.contains(action) ? jumps.at(action) : std::span<const ScheduledChain::Jump>()) {
    if (setting.live[source] == 0) continue;
    if (sources_.empty() || sources_.back() != source) {
      sources_.push_back(source);
      outgoing_.end_row();
    }
    outgoing_.entries.emplace_back(target, weight);
    ++outgoing_.first.back();
    if (setting.live[target] != 0) arrivals.emplace_back(target, Entry(sources_.size() - 1, weight));
  }
  std::ranges::stable_sort(arrivals, {}, &std::pair<StateId, Entry>::first);
  for (const auto& [target, entry] : arrivals) {
    if (targets_.empty() || targets_.back() != target) {
      targets_.push_back(target);
      incoming_.end_row();
    }
    incoming_.entries.push_back(entry);
    ++incoming_.first.back();
  }
  std::size_t longest = incoming_.longest_row();
  for (std::size_t i = 0; i < earned_.size(); ++i) {
    const Probe& probe = setting.probes[i];
    if (!probe.is_integrated || !probe.at_instants.contains(action)) continue;
    for (const Entry& entry : probe.at_instants.at(action))
      earned_[i].emplace_back(std::ranges::lower_bound(sources_, entry.column()) - sources_.begin(),
                              entry.value());
    longest = std::max(longest, earned_[i].size());
  }
  // The total weight, the share, and the sum with what has stayed.
  rounding_ = roundings(outgoing_.longest_row() + 2) + sum_error(longest);
  shares_ = LaneVector(sources_.size(), setting.width());
  arrivals_ = LaneVector(targets_.size(), setting.width());
}

void TimedJumps::weigh(const ShapeValues& shapes) {
  const ScheduledBatch& batch = setting_.batch;
  shapes_ = shapes;
  weights_ = batch.products(batch.gains, shapes);
  losses_ = batch.products(batch.losses, shapes);
  totals_ = row_sums(outgoing_, weights_);
  if (!std::ranges::all_of(totals_, [](double total) { return std::isfinite(total); }))
    throw InputError("the weight of a timed action is not finite at one of its instants");
  for (std::size_t i = 0; i < earned_.size(); ++i) {
    const LaneVector& table = setting_.probes[i].amplitudes == &batch.gains ? weights_ : losses_;
    LaneVector by_source(earned_[i].empty() ? 0 : sources_.size(), batch.width());
    for (const Entry& entry : earned_[i]) {
      for (std::size_t lane = 0; lane < batch.width(); ++lane) {
        const double total = totals_[entry.column()][lane];
        by_source[entry.column()][lane] += total > 0 ? table[entry.value()][lane] / total : 0;
      }
    }
    largest_[i] = by_source.lane_maxima();
  }
}

void TimedJumps::fire(const PerLane& fires, const ShapeValues& shapes, Passage& passage) {
  if (sources_.empty()) return;
  if (shapes != shapes_) weigh(shapes);
  with_width(setting_.width(), [&](auto width) {
    for (std::size_t i = 0; i < sources_.size(); ++i) {
      double* mass = passage.mass[sources_[i]];
      for (std::size_t lane = 0; lane < width; ++lane) {
        const bool moves = fires[lane] * totals_[i][lane] > 0;
        shares_[i][lane] = moves ? mass[lane] / totals_[i][lane] : 0;
        mass[lane] = moves ? 0 : mass[lane];
      }
    }
    multiply(incoming_, weights_, shares_, arrivals_);
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      for (std::size_t lane = 0; lane < width; ++lane) passage.mass[targets_[i]][lane] += arrivals_[i][lane];
    }
  });
  for (std::size_t i = 0; i < earned_.size(); ++i) {
    const PerLane earned = sparse_dot(
        earned_[i], setting_.probes[i].amplitudes == &setting_.batch.gains ? weights_ : losses_, shares_);
    for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
      passage.integrals[i].value[lane] += earned[lane];
      passage.integrals[i].exposure[lane] += fires[lane] * largest_[i][lane];
    }
  }
  const double heaviest = std::ranges::max(totals_.lane_maxima());
  passage.add_error(
      {rounding_, 3 * kUnderflow * (1 + heaviest) * static_cast<double>(outgoing_.entries.size())});
  setting_.summary.add({Algorithm::kTimedActions, Stop::kDone, 1, sources_.size()});
}

}  // namespace ratebound
