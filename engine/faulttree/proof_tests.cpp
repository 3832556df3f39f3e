#include "engine/faulttree/proof_tests.h"

namespace ratebound {
namespace {

ElementState turned(ElementState state, Status status, TestState test) {
  state.status = status;
  state.test = test;
  return state;
}

EventSteps one_of(const Expr& chance, const ElementState& if_so, const ElementState& if_not) {
  return {{if_so, chance}, {if_not, chance, true}};
}

}  // namespace

EventSteps as_test_begins(const Element& event, ElementState state) {
  if (state.test == kInRepair || state.status == kFailSafe) return {{state}};
  const ElementState failed = turned(state, kFailed, kUnderTest);
  if (state.status == kFailed) return {{failed}};
  return one_of(
      event.test.damage, failed,
      event.test.is_available ? turned(state, kUp, kUnderTest) : turned(state, kFailed, kOutForTest));
}

EventSteps as_test_ends(const Element& event, ElementState state) {
  if (state.test == kInRepair || state.status == kFailSafe ||
      (event.test.duration && state.test == kBetweenTests))
    return {{state}};
  if (state.status == kUp || state.test == kOutForTest) {
    if (event.shown_phases > 0 && state.count >= event.shown_phases) state.count = 0;
    return {{turned(state, kUp, kBetweenTests)}};
  }
  const ElementState found =
      event.is_renewed ? turned(state, kUp, kBetweenTests) : turned(state, kFailed, kInRepair);
  return event.test.duration ? one_of(event.test.coverage, found, turned(state, kFailed, kBetweenTests))
                             : EventSteps{{found}};
}

EventSteps as_repair_ends(const Element& event, ElementState state) {
  const ElementState up = turned(state, kUp, kBetweenTests);
  return event.test.duration ? one_of(event.test.bad_repair, turned(state, kFailed, kBetweenTests), up)
                             : EventSteps{{up}};
}

}  // namespace ratebound
