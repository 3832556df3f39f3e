// The measures of a fault tree that depend only on when one element fails, or on its state at one time.
#pragma once

#include <functional>

#include "engine/lifetime/lifetime.h"
#include "engine/model/query.h"

namespace ratebound {

// What a P, S or R operator asks, if that is all. `recovers` is by element, as in Links.
[[nodiscard]] std::optional<TreeQuestion> question_of(const Query& query, const Problem& problem,
                                                      const std::vector<bool>& recovers);

// Whether the formula is arithmetic on such operators.
[[nodiscard]] bool depends_on_lifetimes_only(const Expr& formula, const Problem& problem,
                                             const std::vector<bool>& recovers);

// Within such a formula, this is the mean time to failure.
[[nodiscard]] inline bool is_mean_time(const Node& node) {
  return query_as<RewardToGoal>(node) && node.index == kTimeReward;
}

// A probability of a path, as the chance that the time of failure τ lies in some of four stretches:
// τ = 0, 0 < τ <= from, from < τ <= to, and to < τ, which includes "never".
class FailureEvent {
 public:
  // For a P or S operator that has a question. One about a single time reads the distribution only there.
  explicit FailureEvent(const Query& probability);

  // The times at which probability() reads the distribution.
  [[nodiscard]] std::vector<double> times() const;
  [[nodiscard]] Quantity probability(const std::function<const LifetimePoint&(double time)>& point_at) const;

 private:
  std::array<double, 3> ends_{};
  std::array<bool, 4> counts_{};
};

}  // namespace ratebound
