#pragma once

#include <limits>
#include <vector>

#include "engine/explore/packed_expression.h"
#include "engine/explore/value_table.h"

namespace ratebound {

// An expression as a function of packed states, remembering its values where it reads few variables.
class StateFunction {
 public:
  StateFunction(Expr expression, const StateLayout& layout, ValueTable& values);

  // kZeroValue means false. Throws InputError, naming the state, for a value that is undefined or not finite.
  [[nodiscard]] ValueId operator()(State state) {
    const std::uint32_t number = projection_.number_of(state);
    if (number == Projection::kNone) return compute(state);
    if (number == memo_.size()) memo_.push_back(kUnknown);
    if (memo_[number] == kUnknown) memo_[number] = compute(state);
    return memo_[number];
  }

 private:
  static constexpr ValueId kUnknown = std::numeric_limits<ValueId>::max();

  ValueId compute(State state);

  Expr expression_;
  const StateLayout* layout_;
  ValueTable* values_;
  Projection projection_;
  std::optional<PackedExpression> condition_;  // If that is what it is.
  std::vector<ValueId> memo_;
  std::vector<double> variables_;
};

// `error` with the state in which it arose.
[[nodiscard]] InputError in_state(const InputError& error, const StateLayout& layout, State state);

}  // namespace ratebound
