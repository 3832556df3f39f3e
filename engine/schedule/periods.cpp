#include "engine/schedule/periods.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/sweeps.h"

namespace ratebound {
namespace {

constexpr std::size_t kMostStatesToSquare = 300;  // Each power then takes 6 MB.
// A period's own walk gets this much of its goal, so that its errors do not hide that it has settled.
constexpr double kWalkShare = 0.2;
constexpr double kLargestDecay = 750;  // exp(-x) is 0 beyond.

void count_down(PerLane& counts) {
  for (double& count : counts) count = std::max(count - 1, 0.);
}

}  // namespace

Periods::Periods(PassSetting& setting, Walk& walk, TransientOptions goal)
    : setting_(setting), walk_(walk), goal_(std::move(goal)) {
  goal_.monitor.on_activity = nullptr;
  for (std::size_t lane = 0; lane < setting.width(); ++lane) {
    const auto [onset, period] = setting.batch.timelines[lane]->repetition().value();
    from_[lane] = onset;
    to_[lane] = onset + period;
  }
}

Passage Periods::one_period(const LaneVector& start) {
  Passage passage(setting_, start);
  const Stretch whole{from_, to_};
  IntervalBudget budget(share_of(goal_, kWalkShare), whole.length(whole.longest_lane()));
  Agenda none;
  walk_.advance(from_, to_, budget, passage, none);
  return passage;
}

void Periods::finish_with(Finish finish) {
  finish_ = std::move(finish);
  powers_.clear();
}

Passage Periods::finished(const LaneVector& start, Passage passage) const {
  if (finish_) finish_(start, passage);
  return passage;
}

void Periods::build_matrix() {
  const std::size_t size = setting_.live.size();
  const bool is_new = period_.empty();
  period_.resize(size, Passage(setting_, {}));
  Matrix& matrix = powers_.emplace_back(period_);
  for (const StateId state : members(setting_.live)) {
    LaneVector start(size, setting_.width());
    std::fill_n(start[state], setting_.width(), 1.);
    if (is_new) period_[state] = one_period(start);
    matrix[state] = finished(start, period_[state]);
  }
}

std::optional<Passage> Periods::settled(const LaneVector& x, const Passage& next,
                                        const PerLane& counts) const {
  const Tolerance allowed = share_of(goal_, 1 - kWalkShare).goal;
  const double most_deviation = allowed.relative + next.relative;
  const PerLane before = x.lane_sums(), after = next.mass.lane_sums();
  PerLane ratio{}, deviation{}, stray{};
  for (std::size_t lane = 0; lane < x.width(); ++lane) {
    if (counts[lane] == 0 || before[lane] == 0) continue;
    ratio[lane] = after[lane] / before[lane];
    for (std::size_t row = 0; row < x.rows(); ++row) {
      const double expected = ratio[lane] * x[row][lane],
                   distance = std::abs(next.mass[row][lane] - expected);
      if (distance <= deviation[lane] * expected) continue;
      distance <= most_deviation* expected ? deviation[lane] = distance / expected : stray[lane] += distance;
      if (stray[lane] > allowed.absolute) return std::nullopt;
    }
  }
  Passage all(setting_, x);
  all.integrals.resize(next.integrals.size());
  all.is_estimated = next.is_estimated;
  for (std::size_t lane = 0; lane < x.width(); ++lane) {
    if (counts[lane] == 0) continue;
    const double exponent = counts[lane] * std::log(ratio[lane]), remains = std::exp(exponent);
    const double sum = ratio[lane] == 1 ? counts[lane] : std::expm1(exponent) / (ratio[lane] - 1);
    for (std::size_t row = 0; row < x.rows(); ++row) all.mass[row][lane] *= remains;
    for (std::size_t i = 0; i < all.integrals.size(); ++i) {
      all.integrals[i].add(lane, next.integrals[i], sum);
      all.integrals[i].exposure[lane] = counts[lane] * next.integrals[i].exposure[lane];
    }
    all.lost[lane] = sum * (next.lost[lane] + stray[lane] + kUnderflow * static_cast<double>(x.rows()));
    all.relative = std::max(all.relative, counts[lane] * (deviation[lane] + next.relative + roundings(3)) +
                                              roundings((kLibraryRoundings + 1) *
                                                        (3 + std::min(std::abs(exponent), kLargestDecay))));
  }
  return all;
}

Passage Periods::product(const LaneVector& x, const Matrix& matrix) const {
  Passage result(setting_, LaneVector(x.rows(), x.width()));
  for (std::size_t from = 0; from < x.rows(); ++from) {
    if (setting_.live[from] == 0) continue;
    const Passage& row = matrix[from];
    result.relative = std::max(result.relative, row.relative);
    result.is_estimated |= row.is_estimated;
    result.integrals.resize(row.integrals.size());
    PerLane mass{};
    for (std::size_t lane = 0; lane < x.width(); ++lane) {
      result.lost[lane] += (mass[lane] = x[from][lane]) * row.lost[lane];
      for (std::size_t i = 0; i < row.integrals.size(); ++i) {
        result.integrals[i].add(lane, row.integrals[i], mass[lane]);
        result.integrals[i].exposure[lane] =
            std::max(result.integrals[i].exposure[lane], row.integrals[i].exposure[lane]);
      }
    }
    with_width(x.width(), [&](auto width) {
      for (std::size_t to = 0; to < x.rows(); ++to) {
        for (std::size_t lane = 0; lane < width; ++lane)
          result.mass[to][lane] += mass[lane] * row.mass[to][lane];
      }
    });
  }
  result.add_error({roundings(x.rows()), kUnderflow * static_cast<double>(x.rows() * x.rows())});
  return result;
}

// A squaring costs a product for each state, so the last few periods take one power again and again.
void Periods::repeat_by_squaring(PerLane counts, Passage& passage) {
  const std::size_t size = passage.mass.rows();
  setting_.summary.add(
      {Algorithm::kSquaredPeriods, Stop::kDone, static_cast<std::uint64_t>(std::ranges::max(counts)), size});
  PerLane all;
  all.fill(1);
  if (powers_.empty()) build_matrix();
  for (std::size_t level = 0; std::ranges::max(counts) > 0;) {
    setting_.options.monitor.poll();
    if (level + 1 == powers_.size() && std::ranges::max(counts) <= static_cast<double>(size)) {
      passage.append(product(passage.mass, powers_[level]), counts);
      count_down(counts);
      continue;
    }
    PerLane odd;
    std::ranges::transform(counts, odd.begin(), [](double count) { return std::fmod(count, 2); });
    if (std::ranges::max(odd) > 0) passage.append(product(passage.mass, powers_[level]), odd);
    for (double& count : counts) count = std::floor(count / 2);
    if (++level < powers_.size()) continue;
    Matrix square = powers_.back();
    for (const StateId state : members(setting_.live))
      square[state].append(product(square[state].mass, powers_.back()), all);
    powers_.push_back(std::move(square));
  }
}

// The matrix costs a period for each state. It waits until a part of that has been spent in vain.
void Periods::repeat(PerLane counts, Passage& passage) {
  const auto size = static_cast<double>(passage.mass.rows());
  for (double left = 0; (left = std::ranges::max(counts)) > 0; count_down(counts), ++walked_) {
    if (!period_.empty() ||
        (size <= kMostStatesToSquare && walked_ > 2 + size / 4 && walked_ + left > 2 * size))
      return repeat_by_squaring(counts, passage);
    setting_.options.monitor.show({"repeating the period", walked_, walked_ + left});
    const Passage next = finished(passage.mass, one_period(passage.mass));
    if (const std::optional<Passage> rest = left > 1 ? settled(passage.mass, next, counts) : std::nullopt) {
      setting_.summary.add(
          {Algorithm::kSettledPeriods, Stop::kDone, static_cast<std::uint64_t>(left), passage.mass.rows()});
      return passage.append(*rest, counts);
    }
    passage.append(next, counts);
  }
}

}  // namespace ratebound
