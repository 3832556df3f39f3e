// Numbers states in the order in which they are first seen.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/explore/state_layout.h"
#include "engine/matrix/graph.h"
#include "engine/system/hashing.h"

namespace ratebound {

// A hash set with linear probing whose slots hold only numbers; the states lie in one array.
class StateIndex {
 public:
  explicit StateIndex(std::size_t words) : words_(words), slots_(1024, kNoState) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  // Valid until the next insert.
  [[nodiscard]] State operator[](StateId id) const { return {states_.data() + id * words_, words_}; }

  // kNoState if absent.
  [[nodiscard]] StateId find(State state) const { return slots_[slot_of(state)]; }

  // Most states are known, and a call would cost as much as finding them.
  [[gnu::always_inline]] StateId insert(State state) {
    StateId& slot = slots_[slot_of(state)];
    return slot != kNoState ? slot : add(state, slot);
  }

  // Starts loading the slot, so that the cache misses of several inserts overlap.
  void prefetch(State state) const { __builtin_prefetch(&slots_[home_of(state)]); }

  [[nodiscard]] std::vector<Word> release() && { return std::move(states_); }

 private:
  [[nodiscard]] std::size_t home_of(State state) const { return hash_words(state) & (slots_.size() - 1); }

  [[nodiscard]] bool holds(StateId id, State state) const {
    const Word* stored = states_.data() + id * words_;
    return stored[0] == state[0] && (words_ == 1 || std::equal(state.begin(), state.end(), stored));
  }

  [[nodiscard]] std::size_t slot_of(State state) const {
    std::size_t slot = home_of(state);
    while (slots_[slot] != kNoState && !holds(slots_[slot], state)) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  StateId add(State state, StateId& slot) {
    const auto id = slot = static_cast<StateId>(size_++);
    for (const Word word : state) states_.push_back(word);
    if (2 * size_ > slots_.size()) grow();
    return id;
  }

  void grow() {
    slots_.assign(4 * slots_.size(), kNoState);
    for (StateId id = 0; id < size_; ++id) slots_[slot_of((*this)[id])] = id;
  }

  std::size_t words_;
  std::size_t size_ = 0;
  std::vector<Word> states_;
  std::vector<StateId> slots_;
};

}  // namespace ratebound
