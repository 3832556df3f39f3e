// The chances that an independent event with periodic tests is failed and up, in closed form.
//
// Between the tests and during one, the event is a chain of five states that is solved by hand. From just
// before one test to just before the next, three of them are linked by a matrix, whose powers lead to any
// test. Nothing is subtracted but within one formula, so small chances keep their digits.
#pragma once

#include <array>

#include "engine/lifetime/event_laws.h"

namespace ratebound {

// A ProofTest's expressions, in one sample.
struct TestNumbers {
  double period = 0, first = 0, duration = 0, rate_during = 0, damage = 0, coverage = 1, bad_repair = 0;
  bool is_available = true, is_renewed = true;
};

// For one thread, since it remembers the last test. Ascending times are the cheapest.
class TestedEvent {
 public:
  // If it `is_settled`, the tests have gone on for ever, and only the time since the last one counts.
  TestedEvent(const EventNumbers& event, const TestNumbers& test, bool is_settled);

  // At the instant of a test, this is the value just before it.
  [[nodiscard]] VariablePoint at(double time);

 private:
  struct State {
    double up = 0, hidden = 0, in_repair = 0, up_under_test = 0, failed_under_test = 0;
    double error = 0;  // Relative, of each.
  };
  using Map = std::array<State, 3>;  // What becomes of the first three.

  void pass(double time, State& state) const;
  void pass_from_test(double time, State& state) const;  // From just before it.
  [[nodiscard]] static State mapped(const State& state, const Map& map);
  [[nodiscard]] static Map squared(const Map& map);
  [[nodiscard]] const State& before_test(double number);

  EventNumbers event_;
  TestNumbers test_;
  bool is_settled_;
  Map period_;
  State start_, at_first_, latest_;
  double latest_number_ = 0;  // Of the test that `latest_` is just before, from 0.
};

}  // namespace ratebound
