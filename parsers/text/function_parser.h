// PRISM's expressions, with the usual functions of a real number.
#pragma once

#include "parsers/text/expression_parser.h"

namespace ratebound {

class FunctionParser final : public ExpressionParser {
 public:
  using ExpressionParser::ExpressionParser;

 private:
  Expr operand() override;
};

}  // namespace ratebound
