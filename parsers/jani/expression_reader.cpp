#include "parsers/jani/expression_reader.h"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <optional>

#include "engine/model/limits.h"
#include "parsers/text/nesting_guard.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

using Kind = JsonValue::Kind;
using Operators = std::map<std::string_view, Op>;

const Operators& unary_operators() {
  static const Operators names{{"¬", Op::kNot},   {"floor", Op::kFloor}, {"ceil", Op::kCeil},
                               {"abs", Op::kAbs}, {"sgn", Op::kSign},    {"trc", Op::kTruncate}};
  return names;
}

const Operators& binary_operators() {
  static const Operators names{{"∨", Op::kOr},        {"∧", Op::kAnd},      {"⇒", Op::kImplies},
                               {"=", Op::kEqual},     {"≠", Op::kNotEqual}, {"<", Op::kLess},
                               {"≤", Op::kLessEqual}, {">", Op::kGreater},  {"≥", Op::kGreaterEqual},
                               {"+", Op::kAdd},       {"-", Op::kAdd},      {"*", Op::kMultiply},
                               {"/", Op::kDivide},    {"%", Op::kModulo},   {"pow", Op::kPower},
                               {"log", Op::kLog},     {"min", Op::kMin},    {"max", Op::kMax}};
  return names;
}

std::optional<Op> binary_operator_of(const JsonValue& json) {
  const JsonValue* op = json.kind == Kind::kObject ? json.find("op") : nullptr;
  if (op == nullptr || !binary_operators().contains(op->text())) return std::nullopt;
  return binary_operators().at(op->text());
}

// JANI's pow is real, yet converters from PRISM assign it to integers.
Expr as_type(const Expr& value, Type type, const std::string& role) {
  bool has_power = false;
  if (type == Type::kInt && value->type == Type::kReal)
    visit(value, [&](const Expr& part) { has_power |= part->op == Op::kPower; });
  if (!has_power || type != Type::kInt) return require_type(value, type, role);
  const Expr whole = make(Op::kFloor, {value}, value->where);
  return make(Node{.op = Op::kRequire,
                   .name = role + " is no integer",
                   .operands = {make(Op::kEqual, {whole, value}, value->where), whole},
                   .where = value->where});
}

}  // namespace

void JaniScope::declare(const JsonValue& name, const JaniSymbol& symbol) {
  if (!symbols.emplace(name.text(), symbol).second)
    name.fail(fmt::format("'{}' is already defined", name.text()));
}

void JaniScope::declare_functions(const JsonValue& owner) {
  for (const JsonValue* function : owner.list("functions")) {
    function->allow_only({"name", "type", "parameters", "body"});
    const JsonValue& name = function->at("name");
    if (!functions.emplace(name.text(), function).second)
      name.fail(fmt::format("'{}' is already defined", name.text()));
  }
}

const JaniSymbol& JaniScope::symbol(const JsonValue& name) const {
  for (const JaniScope* scope = this; scope != nullptr; scope = scope->parent) {
    if (const auto found = scope->symbols.find(name.text()); found != scope->symbols.end())
      return found->second;
  }
  std::vector<std::string> known;
  for (const JaniScope* scope = this; scope != nullptr; scope = scope->parent) {
    for (const auto& entry : scope->symbols) known.push_back(entry.first);
  }
  name.fail(fmt::format("unknown name '{}'{}", name.text(), did_you_mean(name.text(), known)));
}

Type jani_base_type(const JsonValue& type) {
  if (type.kind == Kind::kObject) {
    if (type.at("kind").text() != "bounded")
      type.fail(fmt::format("the type '{}' is not supported", type.at("kind").text()));
    type.allow_only({"kind", "base", "lower-bound", "upper-bound"});
  }
  const std::string& name = (type.kind == Kind::kObject ? type.at("base") : type).text();
  if (name == "bool" && type.kind != Kind::kObject) return Type::kBool;
  if (name != "int" && name != "real") type.fail(fmt::format("the type '{}' is not supported", name));
  return name == "int" ? Type::kInt : Type::kReal;
}

Expr ExpressionReader::read(const JsonValue& json, const JaniScope& scope, Type type,
                            const std::string& role) {
  return as_type(read(json, scope), type, role);
}

Expr ExpressionReader::read(const JsonValue& json, const JaniScope& scope) {
  if (calls_open_ > 0 && depth_ == kMaxNesting) {
    json.fail("a function whose recursion depends on variables or undefined constants is not supported");
  }
  const NestingGuard guard(depth_, json.where);
  if (calls_open_ > 0 && ++inlined_ > kMaxExpressionSize) {
    throw LimitError(fmt::format("{}: function expansion exceeds the limit of {} operations",
                                 to_string(json.where), kMaxExpressionSize));
  }
  switch (json.kind) {
    case Kind::kBool: return boolean(json.number != 0, json.where);
    case Kind::kInteger:
      return literal(json.number, std::abs(json.number) < 0x1p53 ? Type::kInt : Type::kReal, json.where);
    case Kind::kReal: return literal(json.number, Type::kReal, json.where);
    case Kind::kString: return name(json, scope);
    case Kind::kObject: return operation(json, scope);
    default: json.fail("expected an expression here");
  }
}

Expr ExpressionReader::name(const JsonValue& json, const JaniScope& scope) const {
  const JaniSymbol& symbol = scope.symbol(json);
  Expr value = meaning && !symbol.is_argument ? meaning(symbol) : nullptr;
  if (!value) value = symbol.in_state;
  if (!value) json.fail(fmt::format("the transient variable '{}' cannot be read here", json.text()));
  return placed_at(value, json.where);
}

Expr ExpressionReader::operation(const JsonValue& json, const JaniScope& scope) {
  if (const JsonValue* constant = json.find("constant")) {
    if (constant->text() != "e" && constant->text() != "π") constant->fail("expected \"e\" or \"π\"");
    return literal(constant->text() == "e" ? std::numbers::e : std::numbers::pi, Type::kReal, json.where);
  }
  if (json.find("distribution") != nullptr) json.fail("sampling from a \"distribution\" is not supported");
  const std::string& op = json.at("op").text();
  if (const std::optional<Op> two = binary_operator_of(json)) return binary(json, *two, scope);
  if (op == "call") return call(json, scope);
  if (op == "ite") {
    json.allow_only({"op", "if", "then", "else"});
    const Expr condition = read(json.at("if"), scope, Type::kBool, "a condition");
    // Skipping the dead branch is what ends a recursion on constants.
    if (is_literal(condition) && calls_open_ > 0)
      return read(json.at(condition->number != 0 ? "then" : "else"), scope);
    return make(Op::kIf, {condition, read(json.at("then"), scope), read(json.at("else"), scope)}, json.where);
  }
  if (unary_operators().contains(op) || op == "exp") {
    json.allow_only({"op", "exp"});
    const Expr operand = read(json.at("exp"), scope);
    if (op == "exp") return make(Op::kPower, {literal(std::numbers::e), operand}, json.where);
    return make(unary_operators().at(op), {operand}, json.where);
  }
  Expr other = other_operator && calls_open_ == 0 ? other_operator(json) : nullptr;
  if (!other) json.fail(fmt::format("the operator \"{}\" is not supported here", op));
  return other;
}

// A chain such as ((a + b) + c) + d becomes one node, so that its length does not count as depth.
Expr ExpressionReader::binary(const JsonValue& json, Op op, const JaniScope& scope) {
  const bool chains = op == Op::kAnd || op == Op::kOr || op == Op::kAdd || op == Op::kMultiply ||
                      op == Op::kMin || op == Op::kMax;
  std::vector<Expr> operands;
  std::vector<std::pair<const JsonValue*, bool>> pending{{&json, false}};  // With whether it is subtracted.
  while (!pending.empty()) {
    const auto [next, subtracted] = pending.back();
    pending.pop_back();
    if (next == &json || (chains && !subtracted && binary_operator_of(*next) == op)) {
      next->allow_only({"op", "left", "right"});
      pending.emplace_back(&next->at("right"), next->at("op").text() == "-");
      pending.emplace_back(&next->at("left"), false);
    } else {
      const Expr operand = read(*next, scope);
      operands.push_back(subtracted ? make(Op::kNegate, {operand}, next->where) : operand);
    }
  }
  if (op == Op::kPower) operands[0] = require_type(operands[0], Type::kReal, "the base of pow");
  Expr result = make(op, std::move(operands), json.where);
  const bool is_whole_power = op == Op::kPower && is_literal(result) && std::abs(result->number) < 0x1p53 &&
                              result->number == std::floor(result->number);
  return is_whole_power ? literal(result->number, Type::kInt, json.where) : result;
}

Expr ExpressionReader::call(const JsonValue& json, const JaniScope& scope) {
  json.allow_only({"op", "function", "args"});
  const std::string& name = json.at("function").text();
  const JaniScope* home = &scope;
  while (home != nullptr && !home->functions.contains(name)) home = home->parent;
  if (home == nullptr) json.fail(fmt::format("unknown function '{}'", name));
  const JsonValue& function = *home->functions.at(name);
  const std::vector<const JsonValue*>&parameters = function.list("parameters"),
                          &arguments = json.list("args");
  if (parameters.size() != arguments.size()) {
    json.fail(
        fmt::format("'{}' expects {} argument(s), but has {}", name, parameters.size(), arguments.size()));
  }
  JaniScope inner{.parent = home};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const Type type = jani_base_type(parameters[i]->at("type"));
    inner.declare(
        parameters[i]->at("name"),
        {.in_state = read(*arguments[i], scope, type, "an argument"), .type = type, .is_argument = true});
  }
  if (calls_open_++ == 0) inlined_ = 0;
  Expr value = read(function.at("body"), inner, jani_base_type(function.at("type")),
                    fmt::format("the value of '{}'", name));
  --calls_open_;
  return value;
}

}  // namespace ratebound
