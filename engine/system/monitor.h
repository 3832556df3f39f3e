// How a caller stops long work, and sees what it is at.
#pragma once

#include <exception>
#include <functional>
#include <stop_token>

namespace ratebound {

// The caller asked for a stop. Nothing is wrong with the input.
class Cancelled : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "cancelled"; }
};

// The texts are literals.
struct Activity {
  const char* what = "";
  double done = 0;
  double total = 0;       // 0 if it is not known.
  const char* unit = "";  // Of `done`, without a total.
};

// Long loops call poll() at least once a sweep.
struct Monitor {
  std::stop_token stop;
  // May be empty. Any thread calls it, at any time and often.
  std::function<void(const Activity&)> on_activity;

  void show(const Activity& activity) const {
    if (on_activity) on_activity(activity);
  }

  void poll() const {
    if (stop.stop_requested()) throw Cancelled();
  }
};

}  // namespace ratebound
