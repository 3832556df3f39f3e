#include "parsers/reactions/math_reader.h"

#include <fmt/format.h>
#include <sbml/math/L3Parser.h>
#include <sbml/math/L3ParserSettings.h>

#include <cmath>
#include <numbers>

#include "engine/model/limits.h"
#include "parsers/reactions/network.h"
#include "parsers/text/expression_parser.h"
#include "parsers/text/nesting_guard.h"

namespace ratebound {
namespace {

// libSBML recurses once for each operator of a formula.
constexpr std::size_t kMaxFormulaLength = 20'000;

Expr number_at(double value, const Location& where) {
  return literal(value, value == std::floor(value) && std::abs(value) < 0x1p31 ? Type::kInt : Type::kReal,
                 where);
}

// libSBML holds a long sum or product as a deep tree.
std::vector<const ASTNode*> operands_in(const ASTNode& formula) {
  const bool joins = formula.getType() == AST_PLUS || formula.getType() == AST_TIMES;
  std::vector<const ASTNode*> operands, pending{&formula};
  while (!pending.empty()) {
    const ASTNode* next = pending.back();
    pending.pop_back();
    if (next != &formula && !(joins && next->getType() == formula.getType())) {
      operands.push_back(next);
      continue;
    }
    for (unsigned i = next->getNumChildren(); i-- > 0;) pending.push_back(next->getChild(i));
  }
  return operands;
}

// SBML's operators in terms of ours.
class MathOperators {
 public:
  MathOperators(std::vector<Expr> operands, Location where)
      : x_(std::move(operands)), where_(std::move(where)) {}

  // Null for one that has no counterpart.
  [[nodiscard]] Expr of(ASTNodeType_t type) const {
    switch (type) {
      case AST_CONSTANT_E: return number(std::numbers::e);
      case AST_CONSTANT_PI: return number(std::numbers::pi);
      case AST_NAME_AVOGADRO: return number(kAvogadro);
      case AST_CONSTANT_TRUE: return boolean(true, where_);
      case AST_CONSTANT_FALSE: return boolean(false, where_);
      case AST_NAME_TIME: return network_time(where_);
      case AST_PLUS: return joined(Op::kAdd, number(0));
      case AST_TIMES: return joined(Op::kMultiply, number(1));
      case AST_MINUS: return x_.size() == 1 ? op(Op::kNegate, x_) : minus(x_[0], x_[1]);
      case AST_DIVIDE: return op(Op::kDivide, x_);
      case AST_POWER:
      case AST_FUNCTION_POWER: return op(Op::kPower, x_);
      case AST_FUNCTION_ROOT:
        return op(Op::kPower, {x_.back(), op(Op::kDivide, {number(1), x_.size() == 2 ? x_[0] : number(2)})});
      case AST_FUNCTION_EXP: return exp(x_[0]);
      case AST_FUNCTION_LN: return op(Op::kLog, {x_[0], number(std::numbers::e)});
      case AST_FUNCTION_LOG: return op(Op::kLog, {x_.back(), x_.size() == 2 ? x_[0] : number(10)});
      case AST_FUNCTION_ABS: return op(Op::kAbs, x_);
      case AST_FUNCTION_FLOOR: return op(Op::kFloor, x_);
      case AST_FUNCTION_CEILING: return op(Op::kCeil, x_);
      case AST_FUNCTION_MIN: return joined(Op::kMin, nullptr);
      case AST_FUNCTION_MAX: return joined(Op::kMax, nullptr);
      case AST_FUNCTION_QUOTIENT: return op(Op::kTruncate, {op(Op::kDivide, x_)});
      case AST_FUNCTION_REM:
        return op(Op::kMultiply, {op(Op::kSign, {x_[0]}), op(Op::kModulo, {op(Op::kAbs, {x_[0]}), x_[1]})});
      case AST_FUNCTION_SIN: return op(Op::kSin, x_);
      case AST_FUNCTION_COS: return op(Op::kCos, x_);
      case AST_FUNCTION_TAN: return op(Op::kDivide, {op(Op::kSin, x_), op(Op::kCos, x_)});
      case AST_FUNCTION_SINH: return op(Op::kDivide, {minus(exp(x_[0]), exp(x_[0], -1)), number(2)});
      case AST_FUNCTION_COSH: return op(Op::kDivide, {op(Op::kAdd, {exp(x_[0]), exp(x_[0], -1)}), number(2)});
      case AST_FUNCTION_TANH:
        return minus(op(Op::kDivide, {number(2), op(Op::kAdd, {number(1), exp(x_[0], -2)})}), number(1));
      case AST_FUNCTION_PIECEWISE: return piecewise();
      case AST_LOGICAL_AND: return joined(Op::kAnd, boolean(true, where_));
      case AST_LOGICAL_OR: return joined(Op::kOr, boolean(false, where_));
      case AST_LOGICAL_XOR: return exclusive_or();
      case AST_LOGICAL_NOT: return op(Op::kNot, x_);
      case AST_LOGICAL_IMPLIES: return op(Op::kImplies, x_);
      case AST_RELATIONAL_EQ: return chained(Op::kEqual);
      case AST_RELATIONAL_NEQ: return chained(Op::kNotEqual);
      case AST_RELATIONAL_LT: return chained(Op::kLess);
      case AST_RELATIONAL_LEQ: return chained(Op::kLessEqual);
      case AST_RELATIONAL_GT: return chained(Op::kGreater);
      case AST_RELATIONAL_GEQ: return chained(Op::kGreaterEqual);
      default: return nullptr;
    }
  }

 private:
  [[nodiscard]] Expr op(Op kind, std::vector<Expr> operands) const {
    return syntax(kind, std::move(operands), where_);
  }
  [[nodiscard]] Expr number(double value) const { return number_at(value, where_); }
  [[nodiscard]] Expr minus(const Expr& a, const Expr& b) const {
    return op(Op::kAdd, {a, op(Op::kNegate, {b})});
  }
  [[nodiscard]] Expr exp(const Expr& x, double factor = 1) const {
    return op(Op::kPower,
              {number(std::numbers::e), factor == 1 ? x : op(Op::kMultiply, {number(factor), x})});
  }
  [[nodiscard]] Expr joined(Op kind, const Expr& of_none) const {
    return x_.empty() ? of_none : x_.size() == 1 ? x_[0] : op(kind, x_);
  }
  // As in a < b < c.
  [[nodiscard]] Expr chained(Op comparison) const {
    std::vector<Expr> pairs;
    for (std::size_t i = 1; i < x_.size(); ++i) pairs.push_back(op(comparison, {x_[i - 1], x_[i]}));
    return MathOperators(std::move(pairs), where_).joined(Op::kAnd, boolean(true, where_));
  }
  [[nodiscard]] Expr exclusive_or() const {
    Expr is_odd = boolean(false, where_);
    for (const Expr& each : x_) is_odd = op(Op::kNot, {op(Op::kIff, {is_odd, each})});
    return is_odd;
  }
  // Values and their conditions in turn, and then perhaps a value for all other cases.
  [[nodiscard]] Expr piecewise() const {
    Expr rest = x_.size() % 2 == 1 ? x_.back()
                                   : make_untyped(Node{.op = Op::kRequire,
                                                       .name = "no piece of this piecewise formula applies",
                                                       .operands = {boolean(false), number(0)},
                                                       .where = where_});
    for (std::size_t i = x_.size() / 2; i-- > 0;) rest = op(Op::kIf, {x_[2 * i + 1], x_[2 * i], rest});
    return rest;
  }

  std::vector<Expr> x_;
  Location where_;
};

// An error only for a model that uses it.
Expr refused_formula(std::string message, const Location& where) {
  return make_untyped(Node{.op = Op::kUnsupported, .name = std::move(message), .where = where});
}

}  // namespace

std::mutex& libsbml_mutex() {
  static std::mutex mutex;
  return mutex;
}

void MathReader::define(const std::string& name, const ASTNode& function) {
  functions_[name].reset(function.deepCopy());
}

Expr MathReader::read(const ASTNode& formula, const Location& where, const Bindings& bound) {
  const NestingGuard guard(depth_, where);
  if (++nodes_ > kMaxExpressionSize)
    throw LimitError(
        fmt::format("{}: with their functions expanded, the formulas exceed the limit of {} operations",
                    to_string(where), kMaxExpressionSize));
  if (formula.isNumber()) return number_at(formula.getValue(), where);
  const ASTNodeType_t type = formula.getType();
  const std::string name =
      formula.getName() != nullptr ? formula.getName() : std::string(1, formula.getCharacter());
  if (type == AST_NAME)
    return bound.contains(name) ? bound.at(name)
                                : make_untyped(Node{.op = Op::kName, .name = name, .where = where});
  if (type == AST_FUNCTION_DELAY)
    return refused_formula(
        "a delay is not supported, since a Markov chain has no memory; let the substance pass "
        "through a few intermediate species instead",
        where);
  if (type != AST_FUNCTION && !formula.hasCorrectNumberArguments())
    throw InputError(where, fmt::format("'{}' cannot have {} arguments", name, formula.getNumChildren()));
  std::vector<Expr> operands;
  for (const ASTNode* operand : operands_in(formula)) operands.push_back(read(*operand, where, bound));
  if (type == AST_FUNCTION) return call(name, operands, where);
  const Expr result = MathOperators(std::move(operands), where).of(type);
  return result ? result : refused_formula(fmt::format("the function '{}' is not supported", name), where);
}

Expr MathReader::call(const std::string& name, const std::vector<Expr>& arguments, const Location& where) {
  const auto found = functions_.find(name);
  if (found == functions_.end()) throw InputError(where, fmt::format("unknown function '{}'", name));
  const ASTNode& function = *found->second;
  if (function.getNumChildren() != arguments.size() + 1)
    throw InputError(where,
                     fmt::format("the function '{}' does not take {} arguments", name, arguments.size()));
  Bindings bound;
  for (unsigned i = 0; i < arguments.size(); ++i) {
    const char* argument = function.getChild(i)->getName();
    bound[argument != nullptr ? argument : ""] = arguments[i];
  }
  return read(*function.getChild(static_cast<unsigned>(arguments.size())), where, bound);
}

std::unique_ptr<ASTNode> MathReader::parse(const std::string& text, const Location& where) {
  if (text.size() > kMaxFormulaLength)
    throw LimitError(fmt::format("{}: this formula exceeds the limit of {} characters", to_string(where),
                                 kMaxFormulaLength));
  L3ParserSettings settings;
  settings.setParseLog(L3P_PARSE_LOG_AS_LN);
  settings.setParseUnits(false);
  settings.setComparisonCaseSensitivity(true);
  settings.setParseModuloL3v2(true);
  std::unique_ptr<ASTNode> formula(SBML_parseL3FormulaWithSettings(text.c_str(), &settings));
  if (formula) return formula;
  const std::unique_ptr<char, decltype(&std::free)> error(SBML_getLastParseL3Error(), &std::free);
  // It quotes the text, and then has " at position N:  " and the cause.
  const std::string_view message = error.get();
  const std::size_t cause = message.find(":  ", message.rfind("' at position "));
  throw InputError(where, fmt::format("this is no formula{}{}", cause == std::string::npos ? "" : ": ",
                                      cause == std::string::npos ? "" : message.substr(cause + 3)));
}

}  // namespace ratebound
