// A Boolean function as threshold gates and negations, in which equal gates are one.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace ratebound {

using Signal = std::uint32_t;  // A gate's position. It comes after its inputs.
inline constexpr Signal kFalseSignal = 0, kTrueSignal = 1;

struct CircuitGate {
  enum class Kind : std::uint8_t { kConstant, kVariable, kNot, kAtLeast };
  Kind kind = Kind::kConstant;
  std::size_t number = 0;  // The variable, or how many inputs must be true.
  std::vector<Signal> inputs;

  [[nodiscard]] bool is_or() const { return kind == Kind::kAtLeast && number == 1; }
  [[nodiscard]] bool is_and() const { return kind == Kind::kAtLeast && number == inputs.size(); }
  auto operator<=>(const CircuitGate&) const = default;
};

class Circuit {
 public:
  // These leave out constants, and gates with one input. Inputs keep their order.
  Signal variable(std::size_t number) { return add({CircuitGate::Kind::kVariable, number}); }
  Signal negation(Signal input);
  Signal at_least(std::size_t count, std::vector<Signal> inputs);

  [[nodiscard]] const CircuitGate& operator[](Signal signal) const { return gates_[signal]; }

  // By signal up to the root: the gates that read it on the root's behalf, ascending.
  [[nodiscard]] std::vector<std::vector<Signal>> readers(Signal root) const;

  // Likewise: whether all that is below it reaches the root only through it.
  [[nodiscard]] std::vector<bool> modules(Signal root) const;

 private:
  Signal add(CircuitGate gate);

  std::vector<CircuitGate> gates_{{}, {}};
  std::map<CircuitGate, Signal> known_;  // With sorted inputs.
};

// The same function with more and smaller modules: nested gates of one kind are merged, and independent
// inputs that always occur together get a gate of their own. Returns the new root.
Signal regroup(Circuit& circuit, Signal root);

}  // namespace ratebound
