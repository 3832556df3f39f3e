// The measures of a small chain, straight from their definitions, in dense long double arithmetic.
// It shares no code with the engine and searches no graph: an unbounded measure is a bounded one at a horizon
// by which everything has settled.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

namespace ratebound::oracle {

using Values = std::vector<long double>;  // By state.
using States = std::vector<bool>;

inline constexpr double kForever = std::numeric_limits<double>::infinity();

struct Interval {
  double from = 0, to = kForever;
};

struct DenseChain {
  std::vector<Values> rates;  // [source][target], self-loops included.

  [[nodiscard]] std::size_t size() const { return rates.size(); }
  [[nodiscard]] DenseChain stopped_in(const States& states) const;
  [[nodiscard]] States reachable_from(std::size_t state) const;

  [[nodiscard]] Values mean_at(const Values& reward, double time) const;
  // A reward that is gathered forever must not be negative.
  [[nodiscard]] Values gathered(const Values& reward, double time) const;
  [[nodiscard]] Values gathered_until(Values reward, const States& goal) const;

  [[nodiscard]] Values next(const States& goal) const;
  // The probability that `stay U goal` has the truth value `outcome`. Neither is found as 1 minus the other,
  // so small values keep their digits, and an impossible outcome is exactly 0.
  [[nodiscard]] Values until(const States& stay, const States& goal, Interval time,
                             bool outcome = true) const;
};

[[nodiscard]] Values indicator(const States& states);
[[nodiscard]] States negated(States states);
[[nodiscard]] States both(States a, const States& b);

}  // namespace ratebound::oracle
