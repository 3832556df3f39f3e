#include "engine/lifetime/mean_time.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace ratebound {
namespace {

constexpr double kShareOfAnEnd = 1e-2;  // Of the allowed error.
// All in u. The first range suits an exponential lifetime.
constexpr double kScanStep = 2, kFirstStep = 0.25, kLeastStep = 1e-4;
constexpr double kBeforeThePeak = 9, kAfterThePeak = 5, kWidening = 2;
constexpr double kLargestLog = 600;  // Well within the range of doubles.
constexpr Accuracy kScanAccuracy{1e-2, 1e-9};
// What is still up at the end may last this many times longer than any path without repairs.
constexpr double kLongestTail = 1e12;

class Quadrature {
 public:
  // Without repairs, even the slowest path has ended by `far_`.
  Quadrature(const LifetimesAt& lifetimes_at, const RateSpan& rates, double epsilon, Summary& summary)
      : lifetimes_at_(lifetimes_at),
        epsilon_(epsilon),
        summary_(summary),
        far_(std::log(3 * (rates.stages + 10 + std::log(rates.fastest / rates.slowest / epsilon)) /
                      rates.slowest)),
        begin_(std::floor(-std::log(rates.fastest)) - kScanStep),
        end_(far_) {}

  std::vector<Estimate> run() {
    if (!find_the_peak() || !find_the_end()) return means_;
    for (double step = kFirstStep; step > kLeastStep && begin_ > -kLargestLog;) {
      fill_grid(step);
      bool lacks_begin = false, is_done = true;
      for (const std::size_t lane : open_) {
        const Estimate fine = trapezoids(lane, step), coarse = trapezoids(lane, 2 * step);
        const double before =
            std::exp(begin_) * (at_start_[lane].high - range_of(grid_.at(begin_)[lane].up).low);
        means_[lane] = {fine.value, fine.error + std::abs(fine.value - coarse.value) + before +
                                        kShareOfAnEnd * epsilon_ * fine.value};
        lacks_begin = lacks_begin || before > 10 * kShareOfAnEnd * epsilon_ * fine.value;
        is_done = is_done && means_[lane].error <= 0.9 * epsilon_ * fine.value;
      }
      if (is_done) break;
      lacks_begin ? begin_ -= kWidening : step /= 2;
    }
    return means_;
  }

 private:
  // At exp(u) for each u.
  std::vector<std::vector<LifetimePoint>> solve(std::vector<double> logs, const Accuracy& accuracy) {
    summary_.add({Algorithm::kQuadrature, Stop::kDone, logs.size()});
    for (double& each : logs) each = std::exp(each);
    return lifetimes_at_(std::move(logs), {accuracy.epsilon, std::max(accuracy.floor, 1e-290)});
  }

  // Also settles the means that are 0 or infinite. Returns whether any other is left.
  bool find_the_peak() {
    for (double widening = 2 * kScanStep; std::max(-begin_, end_) < kLargestLog; widening *= 2) {
      std::vector<double> logs{-kInfinity};
      for (int i = 0; begin_ + i * kScanStep < end_ + kScanStep; ++i) logs.push_back(begin_ + i * kScanStep);
      logs.push_back(kInfinity);
      const auto points = solve(logs, kScanAccuracy);
      const auto [first, last] = peaks_in(logs, points);
      if (open_.empty()) return false;
      if (first > 1 && last + 2 < logs.size()) {
        begin_ = logs[first] - kBeforeThePeak;
        end_ = logs[last] + kAfterThePeak;
        return true;
      }
      first > 1 ? end_ += widening : begin_ -= widening;
    }
    return false;
  }

  // The first and the last of the lanes' peaks.
  std::pair<std::size_t, std::size_t> peaks_in(std::span<const double> logs,
                                               const std::vector<std::vector<LifetimePoint>>& points) {
    std::pair<std::size_t, std::size_t> peaks{logs.size(), 0};
    means_.assign(points[0].size(), {0, kInfinity});
    at_start_.resize(means_.size());
    open_.clear();
    for (std::size_t lane = 0; lane < means_.size(); ++lane) {
      at_start_[lane] = range_of(points.front()[lane].up);
      if (points.back()[lane].up.high.head > 0 || at_start_[lane].high == 0) {
        means_[lane] = {at_start_[lane].high == 0 ? 0 : kInfinity, 0, Evidence::kProved};
        continue;
      }
      open_.push_back(lane);
      std::size_t peak = 1;
      for (std::size_t i = 1; i + 1 < logs.size(); ++i) {
        const double term = std::exp(logs[i]) * points[i][lane].up.centre.head;
        if (term <= means_[lane].value || range_of(points[i][lane].up).low <= 0) continue;
        means_[lane].value = term;  // The mean is at least that, since R falls.
        peak = i;
      }
      peaks = {std::min(peaks.first, peak), std::max(peaks.second, peak)};
    }
    return peaks;
  }

  // Only here does a tiny reliability need its digits: a rare outcome may last far longer than all others.
  bool find_the_end() {
    for (const std::size_t lane : open_) least_mean_ = std::min(least_mean_, means_[lane].value);
    for (double widening = 1; end_ < kLargestLog; end_ += widening, widening *= 2) {
      const double negligible =
          kShareOfAnEnd * epsilon_ * least_mean_ / kLongestTail / std::exp(std::max(far_, end_));
      const auto points = solve({end_}, {kScanAccuracy.epsilon, negligible / 2});
      if (std::ranges::all_of(open_, [&](std::size_t lane) {
            return range_of(points[0][lane].up).high <= std::max(negligible, 1e-280);
          }))
        return true;
    }
    return false;
  }

  // Both ends are whole numbers and the step is a power of two, so that earlier points recur exactly.
  void fill_grid(double step) {
    std::vector<double> logs;
    for (int i = 0; begin_ + i * step <= end_; ++i) {
      if (!grid_.contains(begin_ + i * step)) logs.push_back(begin_ + i * step);
    }
    auto points = solve(logs, {epsilon_ / 4, kShareOfAnEnd * epsilon_ * least_mean_ / std::exp(end_)});
    for (std::size_t i = 0; i < logs.size(); ++i) grid_[logs[i]] = std::move(points[i]);
  }

  // Before the range, the reliability counts as constant, which makes a geometric series.
  [[nodiscard]] Estimate trapezoids(std::size_t lane, double step) const {
    Estimate sum;
    for (int i = 0; begin_ + i * step <= end_; ++i) {
      const Estimate up = estimate_of(grid_.at(begin_ + i * step)[lane].up);
      const double weight = step * std::exp(begin_ + i * step) / (i == 0 ? -std::expm1(-step) : 1);
      sum = {sum.value + weight * up.value, sum.error + weight * up.error};
    }
    return sum;
  }

  const LifetimesAt& lifetimes_at_;
  double epsilon_;
  Summary& summary_;
  double far_, begin_, end_, least_mean_ = kInfinity;
  std::vector<Estimate> means_;  // By lane, like the next.
  std::vector<Range> at_start_;
  std::vector<std::size_t> open_;  // The lanes whose mean is positive and finite.
  std::map<double, std::vector<LifetimePoint>> grid_;
};

}  // namespace

std::vector<Estimate> mean_times_to_failure(const LifetimesAt& lifetimes_at, const RateSpan& rates,
                                            double epsilon, Summary& summary) {
  return Quadrature(lifetimes_at, rates, epsilon, summary).run();
}

}  // namespace ratebound
