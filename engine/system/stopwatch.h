#pragma once

#include <chrono>

namespace ratebound {

class Stopwatch {
 public:
  // Wall-clock time since construction.
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace ratebound
