// CSL with rewards: PRISM's expressions with labels, filters and the operators P, S, R and T as operands.
// A threshold becomes an ordinary comparison, and path_formula.h says what becomes of a path formula.
#pragma once

#include <optional>
#include <vector>

#include "parsers/text/expression_parser.h"

namespace ratebound {

// After an error, use a new one.
class FormulaParser : public ExpressionParser {
 public:
  using ExpressionParser::ExpressionParser;

  // Whether P, S, R, T, a filter or the like starts here.
  [[nodiscard]] bool at_operator();

 private:
  Expr operand() override;
  Expr filter();
  Expr refuse(const std::string& message);

  [[nodiscard]] bool at_query();
  [[nodiscard]] bool at_foreign_operator();
  Expr query();
  Expr query_body(char letter, Node reward);
  Node reward_structure(char letter);
  Expr reward_body(Node reward);
  Expr braced_filter(const Expr& values, bool is_threshold);

  [[nodiscard]] std::size_t past_bound(std::size_t ahead);
  [[nodiscard]] std::size_t operand_after(std::size_t ahead);
  [[nodiscard]] bool at_temporal_operator();
  char take_temporal_operator();
  Expr whole_path();
  Expr path();
  Expr prefixed_path();
  std::vector<Expr> interval();  // Its two ends, or nothing.

  bool allows_paths_ = false;
  // The first token of the latest path formula, within any brackets around the whole.
  std::optional<std::size_t> path_head_;
};

}  // namespace ratebound
