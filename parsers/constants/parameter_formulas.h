// Constants that the user defines by others, as in "beta=R0*gamma".
#pragma once

#include <set>
#include <span>

#include "parsers/text/scope.h"

namespace ratebound {

// Both steps throw InputError.
class ParameterFormulas {
 public:
  explicit ParameterFormulas(std::span<const std::string> texts);

  // A reader must leave these open.
  [[nodiscard]] std::vector<std::string> names() const;

  // For substitute(), by constant. A name that the model lacks becomes a real constant if it is
  // among the `given`.
  [[nodiscard]] std::vector<Expr> replacements(Scope& scope, const std::vector<Parameter>& constants,
                                               const std::set<std::string>& given) const;

 private:
  std::vector<Definition> formulas_;
};

}  // namespace ratebound
