// From when on a function of the time repeats itself, as far as its expression shows.
#pragma once

#include <optional>

#include "engine/model/expression.h"

namespace ratebound {

struct Repetition {
  double onset = 0;
  double period = 0;  // 0 for what stays constant.
};

// When both repeat together. Nothing if that takes over a thousand of the longer period.
[[nodiscard]] std::optional<Repetition> joint(const Repetition& a, const Repetition& b);

// For an expression whose only variable is the time.
[[nodiscard]] std::optional<Repetition> repetition_of(const Expr& function);

}  // namespace ratebound
