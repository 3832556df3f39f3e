#include "parsers/constants/constant_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/model/limits.h"
#include "parsers/text/expression_parser.h"

namespace ratebound {
namespace {

Expr folded(const Expr& syntax) {
  if (is_literal(syntax)) return syntax;
  if (syntax->op == Op::kName) throw InputError(syntax->where, "expected a number, true or false");
  Node node = *syntax;
  for (Expr& operand : node.operands) operand = folded(operand);
  return make(std::move(node));
}

// So that 0:0.1:1 holds 0.3, not 0.30000000000000004.
double to_decimal(double value) {
  const std::string text = fmt::format("{:.15g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

std::vector<double> range_values(double start, double step, double end, const Location& where) {
  if (!(step > 0) || end < start) {
    throw InputError(where, "a range start:step:end needs a positive step, and an end not below its start");
  }
  const double last = std::floor((end - start) / step * (1 + 1e-12));
  if (!(last < kMaxMeasures)) {
    throw LimitError(
        fmt::format("{}: this range exceeds the limit of {} measures", to_string(where), kMaxMeasures));
  }
  std::vector<double> values;
  for (int i = 0; i <= last; ++i) values.push_back(to_decimal(start + i * step));
  return values;
}

// One value, or start:end or start:step:end.
void add_item(Tokens& tokens, Constant& constant) {
  std::vector<double> parts;
  do {
    const Expr value = folded(ExpressionParser(tokens).arithmetic());
    if (!is_literal(value) || !std::isfinite(value->number))
      throw InputError(value->where, "expected a finite value");
    if (value->type == Type::kBool && (tokens.at(":") || !parts.empty()))
      throw InputError(value->where, "a range needs numbers");
    if (!constant.values.empty() && (value->type == Type::kBool) != (constant.type == Type::kBool))
      throw InputError(value->where, "a list holds either numbers, or true and false");
    if (value->type != Type::kInt) constant.type = value->type;
    parts.push_back(value->number);
  } while (parts.size() < 3 && tokens.accept(":"));
  constant.is_range = parts.size() > 1 || !constant.values.empty();
  if (parts.size() > 1)
    parts = range_values(parts[0], parts.size() == 3 ? parts[1] : 1, parts.back(), constant.where);
  constant.values.insert(constant.values.end(), parts.begin(), parts.end());
  if (constant.values.size() > kMaxMeasures)
    throw LimitError(fmt::format("{}: this list exceeds the limit of {} measures", to_string(constant.where),
                                 kMaxMeasures));
}

Constant constant_value(Tokens& tokens) {
  Constant constant;
  constant.where = tokens.where();
  constant.name = tokens.expect_name("a constant's name");
  tokens.expect("=");
  add_item(tokens, constant);
  // A comma leads on to the next constant, or else to the next value of a list.
  const auto list_goes_on = [&] {
    return tokens.at(",") && !tokens.at(TokenKind::kEnd, 1) &&
           (!tokens.at(TokenKind::kName, 1) || tokens.at("true", 1) || tokens.at("false", 1) ||
            tokens.at("(", 2));
  };
  while (list_goes_on()) {
    tokens.expect(",");
    add_item(tokens, constant);
  }
  return constant;
}

// Values are held as doubles, in which larger whole numbers have gaps.
bool is_exact_integer(double value) { return value == std::floor(value) && std::abs(value) < 0x1p53; }

}  // namespace

Constant::Constant(std::string its_name, const Value& value) : name(std::move(its_name)), type(Type::kReal) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) throw InputError(fmt::format("the constant '{}' needs {}", name, what));
  };
  if (const auto* truth = std::get_if<bool>(&value)) {
    type = Type::kBool;
    values = {*truth ? 1.0 : 0.0};
  } else if (const auto* integer = std::get_if<std::int64_t>(&value)) {
    type = Type::kInt;
    values = {static_cast<double>(*integer)};
    require(is_exact_integer(values[0]), "an integer below 2^53 in size");
  } else if (const auto* real = std::get_if<double>(&value)) {
    values = {*real};
  } else {
    values = std::get<std::vector<double>>(value);
    is_range = true;
    if (std::ranges::all_of(values, is_exact_integer)) type = Type::kInt;
    require(!values.empty(), "at least one value");
  }
  for (const double each : values) require(std::isfinite(each), "finite values");
}

std::vector<Constant> parse_constants(const std::vector<std::string>& lists) {
  std::vector<Constant> constants;
  for (const std::string& list : lists) {
    Tokens tokens(make_source(mention(Option::kConst), list));
    while (!tokens.at(TokenKind::kEnd)) {
      constants.push_back(constant_value(tokens));
      if (!tokens.at(TokenKind::kEnd)) tokens.expect(",");
    }
  }
  return constants;
}

std::vector<double> parse_numbers(const Source& list) {
  Tokens tokens(list);
  Constant numbers;
  numbers.where = tokens.where();
  do {
    add_item(tokens, numbers);
  } while (tokens.accept(","));
  if (!tokens.at(TokenKind::kEnd) || numbers.type == Type::kBool)
    tokens.fail("numbers or ranges, with commas between them");
  return numbers.values;
}

}  // namespace ratebound
