// States packed into 64-bit words: each variable takes the bits that its range needs.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "engine/model/model.h"

namespace ratebound {

using Word = std::uint64_t;
using State = std::span<const Word>;

struct Field {
  std::string name;
  Type type = Type::kInt;
  std::int64_t low = 0, high = 0;
  bool unbounded = false;  // Then low or high is a limit of ours, not of the model.
  std::uint32_t word = 0, shift = 0, bits = 0;
  std::span<const char* const> words;  // For a reader, if the values from 0 on have names.

  [[nodiscard]] Word mask() const { return ((Word{1} << bits) - 1) << shift; }
  [[nodiscard]] Word encode(std::int64_t value) const { return static_cast<Word>(value - low) << shift; }
  [[nodiscard]] std::int64_t read(State state) const {
    return static_cast<std::int64_t>((state[word] & mask()) >> shift) + low;
  }
  [[nodiscard]] std::string text(State state) const;  // A number, "true" or "false".
  void write(std::span<Word> state, std::int64_t value) const {
    state[word] = (state[word] & ~mask()) | encode(value);
  }
};

class StateLayout {
 public:
  StateLayout() = default;
  // Throws InputError for an empty range. The ranges must not depend on parameters.
  explicit StateLayout(std::span<const Variable> variables);

  // Places a field whose name, type and range are set. No field straddles two words.
  void add(Field field);

  [[nodiscard]] std::size_t words() const { return words_; }
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }
  // The order of the variables' values, in which PRISM lists states.
  [[nodiscard]] bool precedes(State a, State b) const;
  // Such as "x=1, busy=true".
  [[nodiscard]] std::string describe(State state) const;

 private:
  std::vector<Field> fields_;
  std::uint32_t words_ = 1, used_bits_ = 0;
};

// The part of a state that some expressions read. Most read a few bits only, and then a small table indexed
// by those bits replaces evaluating them in each of millions of states.
class Projection {
 public:
  static constexpr std::uint32_t kMaxKeyBits = 16;

  Projection(const StateLayout& layout, std::span<const Expr> expressions);

  // The number of distinct keys, or 0 if there are too many for a table.
  [[nodiscard]] std::size_t keys() const { return bits_ <= kMaxKeyBits ? std::size_t{1} << bits_ : 0; }
  [[nodiscard]] std::size_t key(State state) const {
    Word key = 0;
    for (const Run& run : runs_) key = key << run.bits | (state[run.word] >> run.shift & run.mask);
    return key;
  }
  // Sets variables[i] for the variables that are read.
  void unpack(State state, std::span<double> variables) const;

 private:
  struct Run {
    std::uint32_t word = 0, shift = 0, bits = 0;
    Word mask = 0;
  };
  const StateLayout* layout_;
  std::vector<int> variables_;
  std::vector<Run> runs_;
  std::size_t bits_ = 0;
};

}  // namespace ratebound
