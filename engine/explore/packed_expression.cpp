#include "engine/explore/packed_expression.h"

#include <cmath>

#include "engine/model/evaluation.h"

namespace ratebound {
namespace {

constexpr std::size_t kFewBits = 14;
constexpr std::uint64_t kLargestToSplit = 20'000;  // Of an expression, with its formulas expanded.

}  // namespace

PackedExpression::PackedExpression(Expr expression, const StateLayout& layout)
    : layout_(&layout), root_(piece_of(std::move(expression))), variables_(layout.fields().size()) {}

PackedExpression::Piece PackedExpression::piece_of(Expr expression) const {
  std::vector<int> variables = variables_in({&expression, 1});
  std::size_t bits = 0;
  for (const int variable : variables) bits += layout_->fields()[variable].bits;
  const Op op = expression->op;
  const bool splits = op == Op::kNot || op == Op::kAnd || op == Op::kOr;
  Piece piece{std::move(expression)};
  if (!splits || bits <= kFewBits || piece.expression->size > kLargestToSplit) {
    piece.projection.emplace(*layout_, std::move(variables));
    return piece;
  }
  for (const Expr& operand : piece.expression->operands) piece.operands.push_back(piece_of(operand));
  return piece;
}

double PackedExpression::value_of(Piece& piece, State state) {
  if (!piece.projection) {
    if (piece.expression->op == Op::kNot) return 1 - value_of(piece.operands[0], state);
    const double decisive = piece.expression->op == Op::kOr ? 1 : 0;
    for (Piece& operand : piece.operands) {
      if (value_of(operand, state) == decisive) return decisive;
    }
    return 1 - decisive;
  }
  const std::uint32_t number = piece.projection->number_of(state);
  if (number == piece.memo.size()) piece.memo.push_back(NAN);
  if (number < piece.memo.size() && !std::isnan(piece.memo[number])) return piece.memo[number];
  piece.projection->unpack(state, variables_);
  const double value = evaluate(*piece.expression, variables_);
  if (number < piece.memo.size()) piece.memo[number] = value;
  return value;
}

}  // namespace ratebound
