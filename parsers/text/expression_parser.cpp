#include "parsers/text/expression_parser.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace ratebound {
namespace {

// From the weakest binding to the strongest, as in PRISM's grammar.
enum Level { kImplication, kIff, kOr, kAnd, kNot, kEquality, kOrdering, kSum, kProduct, kPower, kMinus };

struct Infix {
  std::string_view text;
  Level level;
  Op op;
};

constexpr std::array<Infix, 15> kInfixes{{{"=>", kImplication, Op::kImplies},
                                          {"<=>", kIff, Op::kIff},
                                          {"|", kOr, Op::kOr},
                                          {"&", kAnd, Op::kAnd},
                                          {"=", kEquality, Op::kEqual},
                                          {"!=", kEquality, Op::kNotEqual},
                                          {"<", kOrdering, Op::kLess},
                                          {"<=", kOrdering, Op::kLessEqual},
                                          {">", kOrdering, Op::kGreater},
                                          {">=", kOrdering, Op::kGreaterEqual},
                                          {"+", kSum, Op::kAdd},
                                          {"-", kSum, Op::kAdd},
                                          {"*", kProduct, Op::kMultiply},
                                          {"/", kProduct, Op::kDivide},
                                          {"^", kPower, Op::kPower}}};

struct Function {
  std::string_view name;
  Op op;
  std::size_t arity;  // 0: two or more.
};

constexpr std::array<Function, 8> kFunctions{{{"min", Op::kMin, 0},
                                              {"max", Op::kMax, 0},
                                              {"floor", Op::kFloor, 1},
                                              {"ceil", Op::kCeil, 1},
                                              {"round", Op::kRound, 1},
                                              {"pow", Op::kPower, 2},
                                              {"mod", Op::kModulo, 2},
                                              {"log", Op::kLog, 2}}};

const Infix* find_infix(std::string_view text) {
  const auto* found = std::ranges::find(kInfixes, text, &Infix::text);
  return found == kInfixes.end() ? nullptr : found;
}

const Function* find_function(std::string_view name) {
  const auto* found = std::ranges::find(kFunctions, name, &Function::name);
  return found == kFunctions.end() ? nullptr : found;
}

bool groups_to_the_right(Op op) { return op == Op::kImplies || op == Op::kPower; }

bool takes_many(Op op) { return op == Op::kAnd || op == Op::kOr || op == Op::kAdd || op == Op::kMultiply; }

}  // namespace

Expr syntax(Op op, std::vector<Expr> operands, const Location& where, int index) {
  return make_untyped(Node{.op = op, .index = index, .operands = std::move(operands), .where = where});
}

std::optional<Op> ordering(std::string_view text) {
  const Infix* infix = find_infix(text);
  return infix != nullptr && infix->level == kOrdering ? std::optional(infix->op) : std::nullopt;
}

Expr ExpressionParser::expression() {
  Expr condition = binary(kImplication);
  if (!tokens_.accept("?")) return condition;
  const NestingGuard guard = descend();
  Expr chosen = expression();
  tokens_.expect(":");
  return syntax(Op::kIf, {condition, chosen, expression()}, condition->where);
}

Expr ExpressionParser::arithmetic() { return binary(kSum); }

Expr ExpressionParser::binary(int weakest) {
  const NestingGuard guard = descend();
  const Location start = tokens_.where();
  Expr left = prefixed(weakest);
  const Infix* infix = find_infix(tokens_.peek().text);
  while (infix != nullptr && infix->level >= weakest) {
    // A run of one operator becomes one node, so that a sum of thousands of terms is not deep.
    const Op op = infix->op;
    std::vector<Expr> operands{left};
    do {
      const bool subtracts = tokens_.take().text == "-";
      Expr right = binary(infix->level + (groups_to_the_right(op) ? 0 : 1));
      operands.push_back(subtracts ? syntax(Op::kNegate, {right}, right->where) : right);
      infix = find_infix(tokens_.peek().text);
    } while (infix != nullptr && infix->op == op && takes_many(op));
    left = syntax(op, std::move(operands), start);
  }
  return left;
}

Expr ExpressionParser::prefixed(int weakest) {
  const Location start = tokens_.where();
  if (tokens_.accept("!")) return syntax(Op::kNot, {binary(std::max<int>(weakest, kNot))}, start);
  if (tokens_.accept("-")) return syntax(Op::kNegate, {binary(kMinus)}, start);
  return operand();
}

bool ExpressionParser::at_function(std::size_t ahead) const {
  return tokens_.at("(", ahead + 1) &&
         (tokens_.at("func", ahead) || find_function(tokens_.peek(ahead).text) != nullptr);
}

Expr ExpressionParser::operand() {
  const Location start = tokens_.where();
  if (tokens_.at(TokenKind::kNumber)) return number();
  if (tokens_.accept("true")) return boolean(true, start);
  if (tokens_.accept("false")) return boolean(false, start);
  if (at_function()) return call();
  if (tokens_.accept("(")) {
    Expr inner = expression();
    tokens_.expect(")");
    return inner;
  }
  return make_untyped(Node{.op = Op::kName, .name = tokens_.expect_name("an expression"), .where = start});
}

Expr ExpressionParser::number() {
  const Location start = tokens_.where();
  const std::string_view text = tokens_.take().text;
  double value = 0;
  if (std::from_chars(text.begin(), text.end(), value).ec != std::errc{}) {
    throw InputError(start, "this number is outside the range of a double");
  }
  const bool integer = text.find_first_of(".eE") == std::string_view::npos && value < 0x1p53;
  return literal(value, integer ? Type::kInt : Type::kReal, start);
}

Expr ExpressionParser::call() {
  const Location start = tokens_.where();
  const Function* function = find_function(tokens_.take().text);
  tokens_.expect("(");
  if (function == nullptr) {  // The old form func(name, ...).
    function = find_function(tokens_.peek().text);
    if (function == nullptr) tokens_.fail("min, max, floor, ceil, round, pow, mod or log");
    tokens_.take();
    tokens_.expect(",");
  }
  std::vector<Expr> arguments{expression()};
  while (tokens_.accept(",")) arguments.push_back(expression());
  tokens_.expect(")");
  if (function->arity == 0 ? arguments.size() < 2 : arguments.size() != function->arity) {
    throw InputError(start, fmt::format("'{}' expects {} argument(s), but has {}", function->name,
                                        function->arity == 0 ? "2 or more" : std::to_string(function->arity),
                                        arguments.size()));
  }
  return syntax(function->op, std::move(arguments), start);
}

}  // namespace ratebound
