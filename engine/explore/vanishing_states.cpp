#include "engine/explore/vanishing_states.h"

#include <fmt/format.h>

namespace ratebound {
namespace {

constexpr std::size_t kMaxImmediateSteps = 100'000;  // After the transitions of one state.

}  // namespace

VanishingStates::VanishingStates(const PassingRules& rules, Generator& generator, ImmediateStep step)
    : layout_(generator.layout), step_(std::move(step)), stops_(rules.stop, layout_, generator.values) {
  for (const auto& [before, after] : rules.implications)
    implications_.emplace_back(StateFunction(before, layout_, generator.values),
                               StateFunction(after, layout_, generator.values));
}

void VanishingStates::check_passing(State before, State after) {
  for (auto& [condition, consequence] : implications_) {
    if (condition(before) == kZeroValue || consequence(after) != kZeroValue) continue;
    throw in_state(
        InputError("a measure depends on a state that the Markov automaton leaves in no time; that is "
                   "supported for one measure at a time, whose time bound starts at 0"),
        layout_, before);
  }
}

void VanishingStates::pass_through(Successors& out, std::size_t first) {
  const std::size_t words = layout_.words();
  const auto target = [&](const Successors& all, std::size_t i) {
    return State(all.states).subspan(i * words, words);
  };
  const auto append = [](Successors& to, State state, ValueId rate) {
    to.states.insert(to.states.end(), state.begin(), state.end());
    to.rates.push_back(rate);
  };
  Successors pending, next;
  for (std::size_t i = first; i < out.rates.size(); ++i) append(pending, target(out, i), out.rates[i]);
  out.states.resize(first * words);
  out.rates.resize(first);
  for (std::size_t i = 0, steps = 0; i < pending.rates.size(); ++i) {
    next.clear();
    if (stops_(target(pending, i)) == kZeroValue) step_(target(pending, i), pending.rates[i], next);
    if (next.rates.empty()) append(out, target(pending, i), pending.rates[i]);
    for (std::size_t j = 0; j < next.rates.size(); ++j) {
      check_passing(target(pending, i), target(next, j));
      append(pending, target(next, j), next.rates[j]);
    }
    if ((steps += next.rates.size()) <= kMaxImmediateSteps) continue;
    throw in_state(
        InputError(fmt::format("edges without a rate form a loop, or take over {} steps in no time, "
                               "which is not supported",
                               kMaxImmediateSteps)),
        layout_, target(pending, i));
  }
}

void VanishingStates::require_tangible(State state) {
  Successors next;
  step_(state, kOneValue, next);
  if (next.rates.empty()) return;
  throw in_state(
      InputError("the measure is decided in a state that the Markov automaton leaves in no time, so "
                 "the chain cannot be shown state by state"),
      layout_, state);
}

}  // namespace ratebound
