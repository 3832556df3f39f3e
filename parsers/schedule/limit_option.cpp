#include "parsers/schedule/limit_option.h"

#include <fmt/format.h>

#include <cmath>

namespace ratebound {

LimitOption::LimitOption(const std::string& text) {
  Tokens tokens(make_source(mention(Option::kFind), text));
  Model none;
  std::vector<Parameter> no_constants;
  const auto end = [&] {
    Expr value = require_type(Scope(none, no_constants).resolve(ExpressionParser(tokens).arithmetic()),
                              Type::kReal, "an end of the range");
    if (!is_literal(value) || !std::isfinite(value->number))
      throw InputError(value->where, "an end of the range must be finite");
    return value;
  };
  where = tokens.where();
  name = tokens.expect_name("a constant's name");
  tokens.expect("=");
  low = end();
  tokens.expect(":");
  high = end();
  if (!tokens.at(TokenKind::kEnd)) tokens.fail("the end of LOW:HIGH");
  if (!(low->number < high->number)) throw InputError(high->where, "the range must end above its start");
}

Measure LimitOption::limit_of(Measure requirement, Scope& scope, int ends_at) const {
  if (requirement.formula->type != Type::kBool)
    throw InputError(requirement.formula->where,
                     fmt::format("{} needs requirements, such as P<=0.01 [ ... ], but '{}' is a number",
                                 mention(Option::kFind), requirement.label));
  // A profile is a further factor.
  const Expr constant = operands_of(
      Op::kMultiply, scope.resolve(make_untyped(Node{.op = Op::kName, .name = name, .where = where})))[0];
  if (constant->op != Op::kParameter || constant->name != name || constant->type != Type::kReal)
    throw InputError(where, fmt::format("'{}' must be a real constant; declare it as 'const double'", name));
  const std::string text = fmt::format("limit of {} for {}", name, requirement.text);
  return {requirement.label == requirement.text ? text : requirement.label, text,
          make(Op::kLimit, {requirement.formula, constant, low, high}, requirement.formula->where, ends_at)};
}

}  // namespace ratebound
