// Rates and rewards as functions of the parameters. A chain has millions of transitions but few distinct
// rates, so a transition stores only a ValueId, and a sample costs one small table.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "engine/model/evaluation.h"

namespace ratebound {

using ValueId = std::uint32_t;
inline constexpr ValueId kZeroValue = 0;
inline constexpr ValueId kOneValue = 1;

// coefficient × term, where a term is an expression over the parameters and term 0 is the number 1.
struct Symbolic {
  double coefficient = 0;
  std::uint32_t term = 0;

  [[nodiscard]] bool is_number() const { return term == 0; }
  [[nodiscard]] bool is_zero() const { return term == 0 && coefficient == 0; }
};

// Values for the kVariable and kTransient nodes of an expression.
struct Valuation {
  std::span<const double> variables;
  std::span<const Symbolic> transients;
};

class ValueTable {
 public:
  ValueTable();

  // Evaluates all that the state decides and leaves the rest symbolic. Throws as evaluate() does.
  [[nodiscard]] Symbolic specialise(const Node& node, const Valuation& valuation);
  [[nodiscard]] Symbolic add(Symbolic a, Symbolic b);
  [[nodiscard]] Symbolic multiply(Symbolic a, Symbolic b);

  // Equal values get equal ids.
  ValueId intern(Symbolic value);
  // The same for a value that the graph assumes to be positive.
  ValueId intern_rate(Symbolic value);
  [[nodiscard]] Symbolic operator[](ValueId id) const { return values_[id]; }
  [[nodiscard]] std::size_t size() const { return values_.size(); }

  // Whether a profile or a timed action is part of the value.
  [[nodiscard]] bool reads_clock(Symbolic value) const { return terms_[value.term].reads_clock; }
  [[nodiscard]] Expr expression_of(Symbolic value) const;

  // All values for one sample. An undefined operation gives NaN. What reads the clock gets a
  // typical positive value.
  [[nodiscard]] std::vector<double> evaluate(std::span<const double> parameters) const;
  // Whether a chain over this table is right for a sample with these values: all finite, all rates positive.
  [[nodiscard]] bool fits(std::span<const double> values) const;

  [[nodiscard]] std::string to_string(Symbolic value) const;

 private:
  struct Term {
    Op op = Op::kLiteral;
    Type type = Type::kReal;
    std::uint8_t arity = 0;
    int parameter = 0;
    std::array<Symbolic, 3> operands{};  // Of earlier terms.
    bool reads_clock = false;
  };
  using Key = std::array<std::uint64_t, 7>;
  struct KeyHash {
    std::size_t operator()(std::span<const std::uint64_t> key) const noexcept;
  };

  [[nodiscard]] ValueId& slot_of(Symbolic value);
  Symbolic add_term(const Term& term);
  Symbolic apply(const Node& node, std::span<const Symbolic> operands);

  std::vector<Term> terms_;
  std::vector<Symbolic> values_;
  std::vector<bool> is_rate_;
  std::unordered_map<std::uint32_t, Expr> leaves_;  // By term.
  std::unordered_map<Key, std::uint32_t, KeyHash> term_ids_;
  std::vector<ValueId> slots_;  // A hash set of the values, with linear probing.
};

}  // namespace ratebound
