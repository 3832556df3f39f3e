// Tells from how a partial model has grown so far whether it can ever hold the mass. No bound rests on it.
#pragma once

#include <cstddef>
#include <vector>

namespace ratebound {

class Outlook {
 public:
  explicit Outlook(std::size_t max_states) : max_states_(static_cast<double>(max_states)) {}

  // `shortfall` is how much is still outside a part of this size. It must fall to about 0.
  void record(std::size_t states, double shortfall);

  // Whether, at its recent pace, most of the shortfall would remain at the limit on states. Many
  // models look so at first, such as a population that grows freely until it is large. So ask only
  // once the part is large.
  [[nodiscard]] bool is_hopeless() const;

 private:
  struct Round {
    double states = 0, shortfall = 0;
  };
  [[nodiscard]] bool falls_short(std::size_t round) const;

  double max_states_;
  std::vector<Round> rounds_;
};

}  // namespace ratebound
