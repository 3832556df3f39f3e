// Numbers states in the order in which they are first seen.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/explore/state_layout.h"
#include "engine/matrix/graph.h"
#include "engine/matrix/row_memory.h"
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

  // A little later, starts loading the state that the slot names.
  void prefetch_stored(State state) const {
    if (const StateId id = slots_[home_of(state)]; id != kNoState) __builtin_prefetch(&states_[id * words_]);
  }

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

  // A small table grows faster, since filling it anew costs more than its memory.
  void grow() {
    constexpr std::size_t kSmall = std::size_t{1} << 22U, kAhead = 16;
    slots_ = large_vector((slots_.size() < kSmall ? 4 : 2) * slots_.size(), kNoState);
    reserve_in_huge_pages(states_, words_ * (slots_.size() / 2 + 1));
    for (StateId id = 0; id < size_; ++id) {
      if (id + kAhead < size_) prefetch((*this)[id + kAhead]);
      std::size_t slot = home_of((*this)[id]);
      while (slots_[slot] != kNoState) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = id;
    }
  }

  std::size_t words_;
  std::size_t size_ = 0;
  std::vector<Word> states_;
  std::vector<StateId> slots_;
};

}  // namespace ratebound
