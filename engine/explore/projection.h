// The part of a state that some expressions read. Most read a few variables only, so neighbouring states
// share their values, and a small table replaces evaluating them in each of millions of states.
#pragma once

#include <limits>

#include "engine/explore/state_layout.h"

namespace ratebound {

// Ascending.
[[nodiscard]] std::vector<int> variables_in(std::span<const Expr> expressions);

class Projection {
 public:
  static constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

  // The layout must outlive it.
  Projection(const StateLayout& layout, std::vector<int> variables);

  // Numbers the valuations of the variables from 0, as they come. It is kNone from some call on if they
  // hardly ever recur, or are too many to keep.
  [[nodiscard]] std::uint32_t number_of(State state) {
    if (slots_.empty()) return kNone;
    ++calls_;
    Word key = 0;
    for (const Run& run : runs_) key = key << run.bits | (state[run.word] >> run.shift & run.mask);
    const Slot& slot = slot_of(key);
    return slot.number != kNone ? slot.number : add(key);
  }

  // Sets variables[i] for the variables that are read.
  void unpack(State state, std::span<double> variables) const;

 private:
  // Bits of one word that go into the key, which moves up by `bits` to make room for them.
  struct Run {
    std::uint32_t word = 0, shift = 0, bits = 0;
    Word mask = 0;
  };
  struct Slot {
    Word key = 0;
    std::uint32_t number = kNone;
  };

  [[nodiscard]] Slot& slot_of(Word key) {
    std::size_t place = key * 0x9E3779B97F4A7C15U >> unused_bits_;  // Fibonacci hashing.
    while (slots_[place].key != key && slots_[place].number != kNone)
      place = (place + 1) & (slots_.size() - 1);
    return slots_[place];
  }
  std::uint32_t add(Word key);

  const StateLayout* layout_;
  std::vector<int> variables_;
  std::vector<Run> runs_;
  std::vector<Slot> slots_;
  unsigned unused_bits_ = 60;  // Of a hash, for that many slots.
  std::uint32_t count_ = 0;
  std::size_t calls_ = 0;
};

}  // namespace ratebound
