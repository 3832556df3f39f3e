// The constant whose limit is sought, and its range, from a text such as "gap=10:1e5".
#pragma once

#include "parsers/text/scope.h"

namespace ratebound {

// Throws InputError, as does limit_of().
struct LimitOption {
  explicit LimitOption(const std::string& text);

  // The measure that is the value at which a requirement changes. The constant must be open in the scope.
  [[nodiscard]] Measure limit_of(Measure requirement, Scope& scope, int ends_at) const;

  Location where;
  std::string name;
  Expr low, high;
};

}  // namespace ratebound
