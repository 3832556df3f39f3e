#include "parsers/text/function_parser.h"

#include <fmt/format.h>

#include <numbers>

namespace ratebound {

Expr FunctionParser::operand() {
  Tokens& in = tokens();
  if (!in.at(TokenKind::kName) || !in.at("(", 1) || at_function()) return ExpressionParser::operand();
  const Location start = in.where();
  const std::string name(in.take().text);
  const Expr e = literal(std::numbers::e);
  const auto argument = [&] { return ExpressionParser::operand(); };
  if (name == "exp") return syntax(Op::kPower, {e, argument()}, start);
  if (name == "ln") return syntax(Op::kLog, {argument(), e}, start);
  if (name == "sqrt") return syntax(Op::kPower, {argument(), literal(0.5)}, start);
  if (name == "sin" || name == "cos") return syntax(name == "sin" ? Op::kSin : Op::kCos, {argument()}, start);
  if (name == "abs") return syntax(Op::kAbs, {argument()}, start);
  throw InputError(start, fmt::format("unknown function '{}'; there are exp, ln, sqrt, sin, cos, abs, min, "
                                      "max, floor, ceil, round, pow, mod and log",
                                      name));
}

}  // namespace ratebound
