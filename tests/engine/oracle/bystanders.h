// PRISM modules that run beside a model without touching it. Each makes the chain hard in another way.
#pragma once

#include <fmt/format.h>

#include <string>

namespace ratebound::oracle {

// Switches x0, x1, ... Switch i turns on at the rate (i + 1) * speed and off at 3 * speed.
inline std::string switches(int count, double speed = 1) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    text += fmt::format(
        "module m{0} x{0} : bool; [] !x{0} -> {1} : (x{0}'=true); [] x{0} -> {2} : (x{0}'=false); "
        "endmodule\n",
        i, (i + 1) * speed, 3 * speed);
  }
  return text;
}

// The state spoke=0 has this many edges out and in. They add up to the rate 3 out, and each comes back at the
// rate 1, so that the hub has 1/4 of the time.
inline std::string hub(int degree) {
  std::string text =
      fmt::format("module hub spoke : [0..{}]; [] spoke>0 -> 1 : (spoke'=0); [] spoke=0 -> ", degree);
  for (int i = 1; i <= degree; ++i)
    text += fmt::format("{}3/{} : (spoke'={})", i > 1 ? " + " : "", degree, i);
  return text + "; endmodule\n";
}

// Burns down quickly, and then costs no more steps.
inline std::string fuse(int length, double speed) {
  return fmt::format("module fuse burnt : [0..{0}]; [] burnt<{0} -> {1} : (burnt'=burnt+1); endmodule\n",
                     length, speed);
}

// A queue that is mostly short, but can always grow and shrink again.
inline std::string short_queue(int length, double speed) {
  return fmt::format(
      "module queue jobs : [0..{0}]; [] jobs<{0} -> {1} : (jobs'=jobs+1); [] jobs>0 -> {2} : (jobs'=jobs-1); "
      "endmodule\n",
      length, speed / 10, speed);
}

// A token that steps to either side of a ring alike, and takes long to get round.
inline std::string wanderer(int places, double speed) {
  return fmt::format(
      "module wanderer place : [0..{0}]; [] true -> {1} : (place'=mod(place+1,{2})) + {1} : "
      "(place'=mod(place+{0},{2})); endmodule\n",
      places - 1, speed, places);
}

// Each further state is a hundred times less likely to be visited.
inline std::string unlikely_tail(int length) {
  return fmt::format(
      "module tail far : [-1..{0}] init 0; [] far>=0 & far<{0} -> 0.01 : (far'=far+1) + 1 : (far'=-1); "
      "endmodule\n",
      length);
}

}  // namespace ratebound::oracle
