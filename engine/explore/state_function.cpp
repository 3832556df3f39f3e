#include "engine/explore/state_function.h"

#include <fmt/format.h>

#include <cmath>

namespace ratebound {

StateFunction::StateFunction(Expr expression, const StateLayout& layout, ValueTable& values)
    : expression_(std::move(expression)),
      layout_(&layout),
      values_(&values),
      projection_(layout, variables_in({&expression_, 1})),
      variables_(layout.fields().size()) {
  if (expression_->type == Type::kBool && !expression_->has_parameter && !expression_->has_transient)
    condition_.emplace(expression_, layout);
}

ValueId StateFunction::compute(State state) {
  try {
    if (condition_) return (*condition_)(state) != 0 ? kOneValue : kZeroValue;
    projection_.unpack(state, variables_);
    const Symbolic value = values_->specialise(*expression_, {variables_});
    if (!std::isfinite(value.coefficient)) {
      throw InputError(expression_->where, fmt::format("this value is not finite: {}", value.coefficient));
    }
    if (value.is_number() && value.coefficient == 0) return kZeroValue;
    return value.is_number() && value.coefficient == 1 ? kOneValue : values_->intern(value);
  } catch (const InputError& error) {
    throw in_state(error, *layout_, state);
  }
}

InputError in_state(const InputError& error, const StateLayout& layout, State state) {
  return InputError(fmt::format("{}\n  in the state ({})", error.what(), layout.describe(state)));
}

}  // namespace ratebound
