// An expression without parameters as a function of packed states, which remembers its values. A condition
// that reads many variables is split at its conjunctions and disjunctions, so that its parts can.
#pragma once

#include "engine/explore/projection.h"

#include <optional>

namespace ratebound {

class PackedExpression {
 public:
  // The layout must outlive it.
  PackedExpression(Expr expression, const StateLayout& layout);

  // Throws as evaluate() does.
  [[nodiscard]] double operator()(State state) { return value_of(root_, state); }

 private:
  // Either it has operands, or it is evaluated as a whole.
  struct Piece {
    Expr expression;
    std::vector<Piece> operands;
    std::optional<Projection> projection;
    std::vector<double> memo;
  };

  [[nodiscard]] Piece piece_of(Expr expression) const;
  [[nodiscard]] double value_of(Piece& piece, State state);

  const StateLayout* layout_;
  Piece root_;
  std::vector<double> variables_;
};

}  // namespace ratebound
