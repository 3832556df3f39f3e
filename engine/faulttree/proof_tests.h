// What tests, inspections and the repairs after them do to one event whose failures are hidden.
#pragma once

#include "engine/faulttree/semantics.h"

namespace ratebound {

enum TestState : std::uint16_t {
  kBetweenTests,
  kInRepair,  // A test has found it failed. Further tests pass it over.
  kUnderTest,
  kOutForTest,  // It works, but counts as failed until its test ends.
};

struct EventStep {
  ElementState next;
  Expr chance;                 // Null stands for 1.
  bool is_complement = false;  // Then the step has 1 minus that chance.
};
using EventSteps = std::vector<EventStep>;  // Exactly one of them happens.

[[nodiscard]] EventSteps as_test_begins(const Element& event, ElementState state);
[[nodiscard]] EventSteps as_test_ends(const Element& event, ElementState state);  // An inspection too.
[[nodiscard]] EventSteps as_repair_ends(const Element& event, ElementState state);

}  // namespace ratebound
