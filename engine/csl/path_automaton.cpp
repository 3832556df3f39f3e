#include "engine/csl/path_automaton.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "engine/model/limits.h"

namespace ratebound {

PathAutomaton::PathAutomaton(const Expr& path, const StatesOf& states_of, std::size_t states)
    : where_(path->where) {
  number(Alternatives());
  number(Alternatives(1));
  number(Alternatives(1, {add(path, states_of)}));
  sort_into_letters(states);
}

PathAutomaton::Id PathAutomaton::add(const Expr& formula, const StatesOf& states_of) {
  Subformula added;
  if (formula->is_path) {
    added.op = formula->op;
    for (const Expr& operand : formula->operands) added.operands.push_back(add(operand, states_of));
  } else {
    added.states = &states_of(formula);
  }
  const auto [entry, is_new] = subformula_ids_.try_emplace(added, subformulas_.size());
  if (is_new) subformulas_.push_back(std::move(added));
  return entry->second;
}

// Each state formula splits the letters so far in two.
void PathAutomaton::sort_into_letters(std::size_t states) {
  letters_.assign(states, 0);
  std::size_t count = 1;
  for (const Subformula& subformula : subformulas_) {
    if (subformula.states == nullptr) continue;
    std::vector<Id> halves(2 * count, kNoState);
    count = 0;
    for (StateId state = 0; state < states; ++state) {
      Id& half = halves[2 * letters_[state] + (*subformula.states)[state]];
      if (half == kNoState) half = static_cast<Id>(count++);
      letters_[state] = half;
    }
  }
}

void PathAutomaton::require_within(std::size_t count, std::size_t limit, const char* what) const {
  if (count <= limit) return;
  throw LimitError(fmt::format(
      "{}: the automaton of this path formula exceeds the limit of {} {}; ask for a shorter formula",
      to_string(where_), limit, what));
}

PathAutomaton::Id PathAutomaton::number(Alternatives state) {
  const auto [entry, is_new] = state_ids_.try_emplace(state, states_.size());
  if (is_new) states_.push_back(std::move(state));
  require_within(states_.size(), kMaxAutomatonStates, "states");
  return entry->second;
}

PathAutomaton::Alternatives PathAutomaton::either(Alternatives a, const Alternatives& b) const {
  for (const std::vector<Id>& added : b) {
    if (std::ranges::any_of(a, [&](const auto& kept) { return std::ranges::includes(added, kept); }))
      continue;
    std::erase_if(a, [&](const auto& kept) { return std::ranges::includes(kept, added); });
    a.insert(std::ranges::lower_bound(a, added), added);
    require_within(a.size(), kMaxAlternatives, "alternatives in one state");
  }
  return a;
}

PathAutomaton::Alternatives PathAutomaton::both(const Alternatives& a, const Alternatives& b) const {
  Alternatives result;
  for (const std::vector<Id>& first : a) {
    Alternatives joined(b.size());
    for (std::size_t i = 0; i < b.size(); ++i)
      std::ranges::set_union(first, b[i], std::back_inserter(joined[i]));
    result = either(std::move(result), joined);
  }
  return result;
}

const PathAutomaton::Alternatives& PathAutomaton::progressed(Id subformula, StateId read) {
  const std::pair key(subformula, letters_[read]);
  if (const auto known = progressed_.find(key); known != progressed_.end()) return known->second;
  const auto& [op, operands, states] = subformulas_[subformula];
  Alternatives rest;
  if (states != nullptr) {
    rest.resize((*states)[read]);
  } else if (op == Op::kPathNext) {
    rest.push_back(operands);
  } else if (op == Op::kPathUntil) {
    rest = either(both(progressed(operands[0], read), Alternatives(1, {subformula})),
                  progressed(operands[1], read));
  } else {
    rest.resize(op == Op::kAnd ? 1 : 0);
    for (const Id operand : operands) {
      const Alternatives& part = progressed(operand, read);
      rest = op == Op::kAnd ? both(rest, part) : either(std::move(rest), part);
    }
  }
  return progressed_[key] = std::move(rest);
}

PathAutomaton::Id PathAutomaton::after(Id from, StateId read) {
  const std::pair key(from, letters_[read]);
  if (const auto known = successors_.find(key); known != successors_.end()) return known->second;
  Alternatives rest;
  for (const std::vector<Id>& alternative : states_[from]) {
    Alternatives all(1);
    for (const Id subformula : alternative) all = both(all, progressed(subformula, read));
    rest = either(std::move(rest), all);
  }
  return successors_[key] = number(std::move(rest));
}

}  // namespace ratebound
