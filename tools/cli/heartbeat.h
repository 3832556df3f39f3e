// Lets the console show signs of life while one step of a command takes long, whatever that step is.
#pragma once

#include <thread>

#include "tools/cli/console.h"

namespace ratebound {

class Heartbeat {
 public:
  // Calls Console::beat from a thread of its own for as long as it lives, if the system grants one.
  explicit Heartbeat(Console& console);

 private:
  std::jthread thread_;
};

}  // namespace ratebound
