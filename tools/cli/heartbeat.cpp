#include "tools/cli/heartbeat.h"

#include <chrono>
#include <condition_variable>
#include <system_error>

namespace ratebound {

Heartbeat::Heartbeat(Console& console) {
  try {
    thread_ = std::jthread([&console](const std::stop_token& stop) {
      constexpr std::chrono::milliseconds kPeriod(500);
      const Stopwatch running;
      std::mutex mutex;
      std::unique_lock lock(mutex);
      std::condition_variable_any never;
      while (!never.wait_for(lock, stop, kPeriod, [&] { return stop.stop_requested(); }))
        console.beat(running.seconds());
    });
  } catch (const std::system_error&) {  // The work itself does not need it.
  }
}

}  // namespace ratebound
