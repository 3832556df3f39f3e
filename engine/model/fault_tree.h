// A dynamic fault tree, as plain values. docs/fault-trees.md gives the meaning of each kind of element.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/model/expression.h"

namespace ratebound {

inline constexpr int kNoElement = -1;

// clang-format off
enum class ElementKind : std::uint8_t {
  kEvent,                 // A basic event.
  kAtLeast,               // The static gates: `threshold` of the children have failed.
  kPand, kPor, kSpare,    // The dynamic gates.
  kDependency,            // `trigger` fails the children, all or none, with `probability`.
  kSequence, kMutex,      // The restrictions.
};
// clang-format on

struct Element {
  std::string name;
  ElementKind kind = ElementKind::kEvent;
  std::vector<int> children;
  std::size_t threshold = 0;
  bool exclusive = false;    // Of a priority gate: simultaneous failures are out of order.
  int trigger = kNoElement;  // A dependency without one acts at time 0, which is what `prob=` becomes.
  Expr rate, dormancy, probability;
  int phases = 1;
  // The child of a spare gate whose module holds this element, if it matters whether that module is active.
  int module = kNoElement;
  Location where;

  [[nodiscard]] bool is_gate() const { return kind >= ElementKind::kAtLeast && kind <= ElementKind::kSpare; }
  [[nodiscard]] bool is_restriction() const { return kind >= ElementKind::kSequence; }
};

struct FaultTree {
  std::vector<Element> elements;  // A gate comes after its children.
  int top = 0;

  [[nodiscard]] int size() const { return static_cast<int>(elements.size()); }
  [[nodiscard]] const Element& operator[](int element) const { return elements[element]; }
};

// Calls `visitor` on every rate, dormancy factor and probability.
void for_each_expression(FaultTree& tree, const std::function<void(Expr&)>& visitor);

// Throws InputError, naming the element, for a negative rate or a probability or dormancy factor outside [0,
// 1]. `value_of` may return nothing for a value that is not known yet.
void check_values(const FaultTree& tree, const std::function<std::optional<double>(const Expr&)>& value_of);

}  // namespace ratebound
