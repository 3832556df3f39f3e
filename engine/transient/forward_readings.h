// The results of a forward pass: which readings are still due, and the values and errors of those taken.
#pragma once

#include "engine/kernels/sweeps.h"
#include "engine/transient/forward.h"
#include "engine/transient/poisson.h"

namespace ratebound {

// What an interval of time shows of one observable, at an offset into it.
struct Observation {
  PerLane mean{};      // At that offset.
  PerLane integral{};  // From the start of the interval.
  ErrorBound error;    // Of this observation alone; `absolute` is lost mass.
};

class Readings {
 public:
  using Observe = std::function<Observation(std::size_t observable, double offset)>;

  Readings(const ForwardPass& pass, std::size_t width);

  // Keeps the entries of the working set, renumbered.
  void renumber(const std::vector<StateId>& row_of);
  // Before renumber(), for an observable that has got other entries since the start.
  void note_change(std::size_t observable);
  [[nodiscard]] std::span<const Entry> entries(std::size_t observable) const { return entries_[observable]; }
  [[nodiscard]] PerLane mean(std::size_t observable, const LaneVector& x) const {
    return sparse_dot(entries_[observable], *pass_.observables[observable].table, x);
  }
  // The same, for a step to take on its way.
  [[nodiscard]] SparseDot mean_to_take(std::size_t observable) const {
    return {entries_[observable], pass_.observables[observable].table};
  }
  // The largest relative error of any such mean so far.
  [[nodiscard]] double rounding_of_mean(std::size_t observable) const { return rounding_[observable]; }

  // The time from which the observable's mean matters: 0 while it is integrated, infinity once
  // it is done with.
  [[nodiscard]] double needed_from(std::size_t observable) const;
  [[nodiscard]] bool is_integrated(std::size_t observable) const { return integrals_left_[observable] > 0; }
  [[nodiscard]] std::size_t pending() const { return order_.size() - taken_; }
  [[nodiscard]] std::size_t times_until(double end) const;  // The distinct ones of the pending readings.
  // About how many different gaps there are between them, from this time on.
  [[nodiscard]] std::size_t gaps_from(double time) const;
  [[nodiscard]] double next_time() const;  // Infinity after the last.

  // The lost mass at which the pending readings would still meet the goal, if all means stayed as they are
  // in x at this time.
  [[nodiscard]] PerLane tolerable_loss(const Tolerance& goal, double time, const LaneVector& x) const;

  // Takes the readings up to `end`, for an interval that began at `begin` and leaves the errors `state`.
  void take(double begin, double end, const Observe& observe, const MassVector& state);

  [[nodiscard]] std::vector<LaneEstimate> results() && { return std::move(results_); }

 private:
  const ForwardPass& pass_;
  std::size_t width_;
  std::vector<std::size_t> order_;  // By time.
  std::size_t taken_ = 0;
  std::vector<std::vector<Entry>> entries_;  // Over the working set.
  std::vector<double> rounding_;
  std::vector<PerLane> largest_, integral_;
  std::vector<std::size_t> integrals_left_;
  std::vector<std::vector<double>> times_left_;  // Descending.
  std::vector<LaneEstimate> results_;
};

// The number N ~ Poisson(q · offset) of ticks from the start of an interval of uniformisation.
struct Ticks {
  Ticks(double q, double time, double tolerance)
      : rate(q), offset(time), window(poisson_weights(q * time, tolerance)), tails(window) {}

  double rate, offset;
  PoissonWeights window;
  PoissonTails tails;
};

// One observable's means a_k = r · x P^k, for k = 0, 1, ... in one interval. Those not recorded count as 0.
class Trace {
 public:
  void record(std::size_t step, const PerLane& mean);
  // mean = Σ P(N = k) a_k and integral = Σ P(N > k) a_k / q.
  [[nodiscard]] Observation observe(const Ticks& ticks) const;

 private:
  std::size_t first_ = 0;
  std::vector<PerLane> means_, sums_before_;
};

}  // namespace ratebound
