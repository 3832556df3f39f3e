#include "engine/schedule/series_terms.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/kernels/convolution.h"
#include "engine/kernels/sweeps.h"
#include "engine/schedule/taylor.h"

namespace ratebound {
namespace {

std::size_t longest_polynomial(const ShapePolynomials& shapes, std::size_t shape) {
  std::size_t longest = 0;
  for (const std::vector<Polynomial>& lane : shapes)
    longest = std::max(longest, lane.empty() ? 0 : lane[shape].coefficients.size());
  return longest;
}

}  // namespace

SeriesTerms::SeriesTerms(const PassSetting& setting, std::vector<StateId> states)
    : setting_(setting),
      chain_(setting.batch.chain),
      states_(std::move(states)),
      row_of_(setting.live.size(), kNoState),
      rows_(chain_.shapes.size()),
      largest_exits_(rows_.size()),
      rewards_(setting.probes.size()),
      weights_(kTaylorTerms, setting.width()),
      sum_(states_.size(), setting.width()) {
  number_slots();
  const LaneVector& amplitudes = setting.batch.gains;
  const std::size_t width = setting.width(), slots = first_slot_.back();
  slots_ = exits_ = LaneVector(slots, width);
  table_ = LaneVector(amplitudes.rows() + slots, width);
  std::ranges::copy(amplitudes, table_.begin());

  // By source first, with the slots in place of the values until the pattern is turned round.
  SparsePattern outgoing;
  std::vector<Entry> entries;
  const auto add = [&](StateId target, std::uint32_t slot, std::size_t value) {
    outgoing.entries.emplace_back(target, entries.size());
    entries.emplace_back(slot, value);
  };
  std::vector<bool> has_diagonal(slots);
  for (StateId row = 0; row < states_.size(); ++row) {
    add(row, row, amplitudes.rows() + row);
    for (const auto& [target, product] : chain_.flow.out(states_[row])) {
      if (target == states_[row]) continue;
      const std::uint32_t slot = slot_of(states_[row], product);
      for (std::size_t lane = 0; lane < width; ++lane) exits_[slot][lane] += amplitudes[product][lane];
      if (row_of_[target] != kNoState) add(row_of_[target], slot, product);
      if (slot != row && !has_diagonal[slot]) add(row, slot, amplitudes.rows() + slot);
      has_diagonal[slot] = true;
    }
    outgoing.end_row();
  }
  incoming_ = transposed(outgoing);
  for (Entry& entry : incoming_.entries) entry = entries[entry.value()];
  for (std::size_t shape = 0; shape < rows_.size(); ++shape) {
    for (std::size_t slot = first_slot_[shape]; slot < first_slot_[shape + 1]; ++slot) {
      for (std::size_t lane = 0; lane < width; ++lane) {
        table_[amplitudes.rows() + slot][lane] = -exits_[slot][lane];
        largest_exits_[shape][lane] = std::max(largest_exits_[shape][lane], exits_[slot][lane]);
      }
    }
  }

  for (std::size_t i = 0; i < rewards_.size(); ++i) {
    for (const Entry& entry : setting.probes[i].entries) {
      if (setting.probes[i].is_integrated && row_of_[entry.column()] != kNoState)
        rewards_[i].emplace_back(slot_of(entry.column(), entry.value()), entry.value());
    }
    reward_rounding_ = std::max(reward_rounding_, sum_error(rewards_[i].size()));
  }
  // An exit rate and its difference from q, and two for a weight.
  rounding_ = sum_error(incoming_.longest_row()) + roundings(chain_.layout().largest_degree() + 3);
}

void SeriesTerms::number_slots() {
  for (StateId row = 0; row < states_.size(); ++row) {
    row_of_[states_[row]] = row;
    rows_[0].push_back(row);
  }
  const auto note = [&](StateId state, ProductId product) {
    if (row_of_[state] != kNoState && chain_.shape_of(product) > 0)
      rows_[chain_.shape_of(product)].push_back(row_of_[state]);
  };
  for (const StateId state : states_) {
    for (const Edge& edge : chain_.flow.out(state)) note(state, edge.rate);
  }
  for (const Probe& probe : setting_.probes) {
    for (const Entry& entry : probe.is_integrated ? probe.entries : std::span<const Entry>())
      note(entry.column(), entry.value());
  }
  for (std::vector<std::uint32_t>& rows : rows_) {
    if (!std::ranges::is_sorted(rows)) std::ranges::stable_sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    first_slot_.push_back(first_slot_.back() + static_cast<std::uint32_t>(rows.size()));
  }
}

std::uint32_t SeriesTerms::slot_of(StateId state, ProductId product) const {
  const std::uint32_t shape = chain_.shape_of(product), row = row_of_[state];
  return shape == 0
             ? row
             : first_slot_[shape] + static_cast<std::uint32_t>(std::ranges::lower_bound(rows_[shape], row) -
                                                               rows_[shape].begin());
}

const PerLane& SeriesTerms::uniformise(const ShapePolynomials& shapes) {
  std::vector<double> starts;
  for (std::size_t shape = 0; shape < rows_.size(); ++shape) {
    for (std::size_t lane = 0; lane < setting_.width(); ++lane)
      starts.push_back(shapes[lane][shape].coefficients[0]);
  }
  if (starts == uniformised_for_) return rate_;
  with_width(setting_.width(), [&](auto width) {
    std::ranges::fill(sum_, 0.);
    for (std::size_t shape = 0, slot = 0; shape < rows_.size(); ++shape) {
      PerLane start;
      std::copy_n(&starts[shape * width], std::size_t{width}, start.begin());
      for (const std::uint32_t row : rows_[shape]) {
        for (std::size_t lane = 0; lane < width; ++lane) sum_[row][lane] += exits_[slot][lane] * start[lane];
        ++slot;
      }
    }
    const PerLane rate = rate_ = sum_.lane_maxima();
    for (std::size_t row = 0; row < states_.size(); ++row) {
      for (std::size_t lane = 0; lane < width; ++lane)
        table_[chain_.products() + row][lane] = rate[lane] - exits_[row][lane];
    }
  });
  uniformised_for_ = std::move(starts);
  return rate_;
}

void SeriesTerms::fill_slots(const ShapePolynomials& shapes, const PerLane& factor, std::size_t k) {
  std::array<const double*, kTaylorTerms> vectors;
  for (std::size_t shape = 0; shape < rows_.size(); ++shape) {
    const std::size_t count = std::min(longest_polynomial(shapes, shape), k + 1);
    for (std::size_t m = 0; m < count; ++m) {
      vectors[m] = latest_[(k - m) % latest_.size()].begin();
      for (std::size_t lane = 0; lane < setting_.width(); ++lane) {
        const std::vector<double>& coefficients = shapes[lane][shape].coefficients;
        weights_[m][lane] = m < coefficients.size() ? coefficients[m] * factor[lane] : 0;
      }
    }
    convolve(std::span(vectors).first(count), weights_, rows_[shape], slots_[first_slot_[shape]]);
  }
}

// An integral is one more state, which gains at the rate of the reward and loses nothing.
std::vector<PerLane> SeriesTerms::sum(const ShapePolynomials& shapes, const PerLane& length, std::size_t last,
                                      LaneVector& mass) {
  const std::size_t width = setting_.width();
  std::size_t kept = 1;
  for (std::size_t shape = 0; shape < rows_.size(); ++shape)
    kept = std::max(kept, longest_polynomial(shapes, shape));
  latest_.resize(kept, sum_);
  for (std::size_t row = 0; row < states_.size(); ++row) sum_.set_row(row, mass[states_[row]]);
  std::ranges::copy(sum_, latest_[0].begin());
  std::vector<PerLane> terms(rewards_.size()), integrals(rewards_.size());
  for (std::size_t k = 0; k < last; ++k) {
    setting_.options.monitor.poll();
    PerLane factor;
    std::ranges::transform(length, factor.begin(),
                           [&](double each) { return each / static_cast<double>(k + 1); });
    fill_slots(shapes, factor, k);
    LaneVector& next = latest_[(k + 1) % kept];
    multiply(incoming_, table_, slots_, next);
    add_scaled(1, next, sum_);
    for (std::size_t i = 0; i < rewards_.size(); ++i) {
      if (rewards_[i].empty()) continue;
      const PerLane gain = sparse_dot(rewards_[i], *setting_.probes[i].amplitudes, slots_);
      for (std::size_t lane = 0; lane < width; ++lane)
        integrals[i][lane] += terms[i][lane] = terms[i][lane] * rate_[lane] * factor[lane] + gain[lane];
    }
  }
  PerLane scale;
  std::ranges::transform(rate_, length, scale.begin(),
                         [](double rate, double time) { return std::exp(-rate * time); });
  for (std::size_t lane = 0; lane < width; ++lane) {
    for (PerLane& integral : integrals) integral[lane] = std::max(integral[lane] * scale[lane], 0.);
  }
  for (std::size_t row = 0; row < states_.size(); ++row) {
    for (std::size_t lane = 0; lane < width; ++lane)
      mass[states_[row]][lane] = std::max(sum_[row][lane] * scale[lane], 0.);
  }
  return integrals;
}

}  // namespace ratebound
