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
  std::string name;  // Empty for a dropped variable.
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

}  // namespace ratebound
