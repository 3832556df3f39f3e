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
  // The static gates: `threshold` of the children have failed, or the one child has not.
  kAtLeast, kNot,
  kPand, kPor, kSpare,    // The dynamic gates.
  kDependency,            // `trigger` fails the children, all or none, with `probability`.
  kSequence, kMutex,      // The restrictions.
  kInspection,            // Tests its children, after gaps of `phases` stages at `rate`.
};

// How an event fails, with its `arguments`. Only the first two can be part of a Markov chain.
enum class Law : std::uint8_t {
  kRates,         // None: it has `phases` at `rate`, and `repair`.
  kWeibull,       // (scale, shape, the age at which it begins)
  kLognormal,     // (mean, deviation) of the lifetime's logarithm
  kFormula,       // (the probability of being failed), in which variable 0 is the time
};
// clang-format on

// An event's periodic tests, at `first`, `first` + `period`, and so on.
struct ProofTest {
  Expr period, first;
  // All null for a test that takes no time and finds every failure. Otherwise the event fails with the
  // probability `damage` as a test begins, and then at `rate_during`. At its end the test finds a failure
  // with the probability `coverage`. A repair leaves the event failed with the probability `bad_repair`.
  Expr duration, rate_during, damage, coverage, bad_repair;
  bool is_available = true;  // During a test.
  // The timed actions in a chain. A test without a duration only ends.
  int begin_action = -1, end_action = -1;
};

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
  Expr repair;  // May be null, like the next two.
  // The probability that the event can fail at all, which is a common cause's part of its group's failures.
  Expr share;
  Expr uncapped;  // A probability that counts as 1 where it is larger.
  Law law = Law::kRates;
  std::vector<Expr> arguments;
  bool is_helper = false;  // It is no element of the user's, and has no label.

  ProofTest test;
  bool is_hidden = false;   // Its failure stays until a test or an inspection finds it,
  bool is_renewed = false;  // which renews it at once, or else starts its repair.
  int shown_phases = 0;     // Unless 0, a test also renews it once it has passed so many.
  // If not empty, the error for any measure that this element influences.
  std::string refusal;

  [[nodiscard]] bool has_output() const { return kind == ElementKind::kEvent || is_gate(); }
  [[nodiscard]] bool is_gate() const { return is_static_gate() || is_dynamic_gate(); }
  [[nodiscard]] bool is_dynamic_gate() const {
    return kind == ElementKind::kPand || kind == ElementKind::kPor || kind == ElementKind::kSpare;
  }
  [[nodiscard]] bool is_static_gate() const {
    return kind == ElementKind::kAtLeast || kind == ElementKind::kNot;
  }
  [[nodiscard]] bool is_or() const { return kind == ElementKind::kAtLeast && threshold == 1; }
  [[nodiscard]] bool is_and() const { return kind == ElementKind::kAtLeast && threshold == children.size(); }
  [[nodiscard]] bool is_restriction() const {
    return kind == ElementKind::kSequence || kind == ElementKind::kMutex;
  }
  [[nodiscard]] bool is_repaired() const { return repair && !is_literal(repair, 0); }
  [[nodiscard]] bool is_tested() const { return test.period != nullptr; }
  [[nodiscard]] bool is_mended() const { return is_repaired() || is_hidden; }  // In either way.
};

struct FaultTree {
  std::vector<Element> elements;  // A gate comes after its children.
  int top = 0;
  std::vector<int> observed;  // Further elements that the measures ask about.

  [[nodiscard]] int size() const { return static_cast<int>(elements.size()); }
  [[nodiscard]] const Element& operator[](int element) const { return elements[element]; }

  // Variable i of a measure says whether the i-th of these has failed: the top, and then the observed.
  [[nodiscard]] std::vector<int> outputs() const;

  // Both append a helper, and return its position.
  int add_gate(ElementKind kind, std::vector<int> children, std::size_t threshold = 0);
  int add_event_without_rate(const Element& named_after);
};

// The expression that reads an output.
[[nodiscard]] Expr output_variable(std::size_t number, std::string name = "failed");

// Calls `visitor` on every expression that is not null.
void for_each_expression(FaultTree& tree, const std::function<void(Expr&)>& visitor);

// Throws InputError, naming the element, for a value outside its range, such as a negative rate. `value_of`
// may return nothing for a value that is not known yet. A probability that is capped gets a notice.
using ValueOf = std::function<std::optional<double>(const Expr&)>;
void check_values(const FaultTree& tree, const ValueOf& value_of, const Notify& receiver = {});
// The same for the values that are plain numbers.
void check_numbers(const FaultTree& tree);

// 1 for a larger probability, with a notice.
[[nodiscard]] double capped(double probability, const Notify& receiver);

}  // namespace ratebound
