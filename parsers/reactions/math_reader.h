// Turns libSBML's formulas, from MathML or from text, into syntax. Calls of the model's
// functions are expanded.
#pragma once

#include <sbml/math/ASTNode.h>

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "engine/model/expression.h"

LIBSBML_CPP_NAMESPACE_USE

namespace ratebound {

// libSBML has global state, so whoever uses it holds this.
[[nodiscard]] std::mutex& libsbml_mutex();

// All of it throws InputError.
class MathReader {
 public:
  using Bindings = std::map<std::string, Expr>;

  // The formula is a lambda: the arguments' names, and then the body.
  void define(const std::string& name, const ASTNode& function);

  // Some names may be `bound` to what they stand for.
  [[nodiscard]] Expr read(const ASTNode& formula, const Location& where, const Bindings& bound = {});

  // The text starts at `where`.
  [[nodiscard]] static std::unique_ptr<ASTNode> parse(const std::string& text, const Location& where);

 private:
  [[nodiscard]] Expr call(const std::string& name, const std::vector<Expr>& arguments, const Location& where);

  std::map<std::string, std::unique_ptr<ASTNode>> functions_;
  std::size_t depth_ = 0, nodes_ = 0;
};

}  // namespace ratebound
