#include "parsers/openpsa/operators.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "engine/model/limits.h"
#include "engine/model/schedule.h"

namespace ratebound {
namespace {

using MefOperands = const std::vector<Expr>&;

struct MefOperator {
  std::size_t least, most;
  std::function<Expr(MefOperands)> apply;
};

Expr as_truth(const Expr& value) {
  return value->type == Type::kBool ? value : make(Op::kNotEqual, {value, literal(0)});
}
Expr minus(const Expr& a, const Expr& b) { return make(Op::kAdd, {a, make(Op::kNegate, {b})}); }
Expr times(const Expr& a, const Expr& b) { return make(Op::kMultiply, {a, b}); }
Expr over(const Expr& a, const Expr& b) { return make(Op::kDivide, {a, b}); }
Expr exp_of(const Expr& x) { return make(Op::kPower, {literal(std::numbers::e), x}); }

// 1 - exp(-x). Below 1e-3 the difference would lose over three digits, and five terms of its
// series lose none.
Expr chance_of_hazard(const Expr& x) {
  Expr series = literal(1);
  for (int k = 5; k > 1; --k) series = one_minus(times(over(x, literal(k)), series));
  return make(Op::kIf, {make(Op::kLess, {make(Op::kAbs, {x}), literal(1e-3)}), times(x, series),
                        one_minus(exp_of(make(Op::kNegate, {x})))});
}

// (failed at the start, failure rate, repair rate, time)
Expr repairable_formula(MefOperands x) {
  const Expr sum = make(Op::kAdd, {x[1], x[2]}), hazard = times(sum, x[3]);
  const Expr long_run = make(Op::kIf, {make(Op::kEqual, {sum, literal(0)}), literal(0), over(x[1], sum)});
  return make(Op::kAdd,
              {times(x[0], exp_of(make(Op::kNegate, {hazard}))), times(long_run, chance_of_hazard(hazard))});
}

// (scale, shape, shift, time)
Expr weibull_formula(MefOperands x) {
  return chance_of_hazard(
      make(Op::kPower, {over(make(Op::kMax, {minus(x[3], x[2]), literal(0)}), x[0]), x[1]}));
}

// (failure rate, period, first test, time)
Expr periodic_test_formula(MefOperands x) {
  const Expr just_before = times(x[3], literal(1 - kTimeResolution));
  const Expr later = minus(x[3], x[2]), periods = make(Op::kCeil, {over(minus(just_before, x[2]), x[1])});
  const Expr since = minus(later, times(minus(periods, literal(1)), x[1]));
  return chance_of_hazard(
      times(x[0], make(Op::kIf, {make(Op::kLessEqual, {just_before, x[2]}), x[3], since})));
}

// As in SCRAM, both operands first lose their fractions.
Expr whole_remainder(MefOperands x) {
  const auto whole = [](const Expr& value) { return as_number(make(Op::kTruncate, {value})); };
  return minus(whole(x[0]), times(whole(x[1]), whole(over(whole(x[0]), whole(x[1])))));
}

const std::map<std::string, MefOperator>& mef_operators() {
  constexpr std::size_t kAny = kMaxXmlElements;
  const auto same = [](Op op, std::size_t least, std::size_t most) {
    return MefOperator{least, most,
                       [=](MefOperands x) { return x.size() == 1 && most > 1 ? x[0] : make(op, x); }};
  };
  const auto leftwards = [](Expr (*binary)(const Expr&, const Expr&)) {
    return MefOperator{1, kAny,
                       [=](MefOperands x) { return std::accumulate(x.begin() + 1, x.end(), x[0], binary); }};
  };
  const auto with = [](Op op, double second) {
    return MefOperator{1, 1, [=](MefOperands x) { return make(op, {x[0], literal(second)}); }};
  };
  const auto logical = [](Op op, std::size_t most) {
    return MefOperator{1, most, [=](std::vector<Expr> x) {
                         std::ranges::transform(x, x.begin(), as_truth);
                         return make(op, std::move(x));
                       }};
  };
  static const std::map<std::string, MefOperator> operators{
      {"neg", same(Op::kNegate, 1, 1)},
      {"add", same(Op::kAdd, 1, kAny)},
      {"mul", same(Op::kMultiply, 1, kAny)},
      {"sub", leftwards(minus)},
      {"div", leftwards(over)},
      {"abs", same(Op::kAbs, 1, 1)},
      {"pow", same(Op::kPower, 2, 2)},
      {"min", same(Op::kMin, 1, kAny)},
      {"max", same(Op::kMax, 1, kAny)},
      {"ceil", same(Op::kCeil, 1, 1)},
      {"floor", same(Op::kFloor, 1, 1)},
      {"sqrt", with(Op::kPower, 0.5)},
      {"log", with(Op::kLog, std::numbers::e)},
      {"log10", with(Op::kLog, 10)},
      {"eq", same(Op::kEqual, 2, 2)},
      {"df", same(Op::kNotEqual, 2, 2)},
      {"lt", same(Op::kLess, 2, 2)},
      {"gt", same(Op::kGreater, 2, 2)},
      {"leq", same(Op::kLessEqual, 2, 2)},
      {"geq", same(Op::kGreaterEqual, 2, 2)},
      {"not", logical(Op::kNot, 1)},
      {"and", logical(Op::kAnd, kAny)},
      {"or", logical(Op::kOr, kAny)},
      {"pi", {0, 0, [](MefOperands) { return literal(std::numbers::pi); }}},
      {"exp", {1, 1, [](MefOperands x) { return exp_of(x[0]); }}},
      {"mod", {2, 2, whole_remainder}},
      {"mean",
       {2, kAny,
        [](MefOperands x) { return over(make(Op::kAdd, x), literal(static_cast<double>(x.size()))); }}},
      {"ite",
       {3, 3,
        [](MefOperands x) {
          return make(Op::kIf, {as_truth(x[0]), x[1], x[2]});
        }}},
      {"exponential", {2, 2, [](MefOperands x) { return chance_of_hazard(times(x[0], x[1])); }}},
      {"GLM", {4, 4, repairable_formula}},
      {"Weibull", {4, 4, weibull_formula}},
      {"periodic-test", {4, 4, periodic_test_formula}}};
  return operators;
}

// Rates have no trigonometry, so these take plain numbers only.
const std::map<std::string, double (*)(double)>& functions_of_numbers() {
  static const std::map<std::string, double (*)(double)> functions{
      {"sin", ::sin},   {"cos", ::cos},   {"tan", ::tan},   {"asin", ::asin}, {"acos", ::acos},
      {"atan", ::atan}, {"sinh", ::sinh}, {"cosh", ::cosh}, {"tanh", ::tanh}};
  return functions;
}

}  // namespace

Expr as_number(const Expr& value) {
  return value->type == Type::kBool ? make(Op::kIf, {value, literal(1), literal(0)})
                                    : require_type(value, Type::kReal, "an operand");
}

std::optional<bool> constant_truth(const XmlElement& xml) {
  if (xml.tag == "constant" || xml.tag == "bool") return xml.truth("value");
  if (xml.tag != "true" && xml.tag != "false") return std::nullopt;
  xml.require_children(0, 0);
  return xml.tag == "true";
}

bool is_mission_time(const XmlElement& xml) {
  return xml.tag == "system-mission-time" || xml.tag == "mission-time";
}

Expr one_minus(const Expr& value) { return minus(literal(1), value); }

Expr apply_mef_operator(const XmlElement& xml, std::vector<Expr> operands) {
  std::ranges::transform(operands, operands.begin(), as_number);
  if (functions_of_numbers().contains(xml.tag)) {
    xml.require_children(1, 1);
    if (!is_literal(operands[0])) xml.fail(fmt::format("<{}> is supported only of a fixed number", xml.tag));
    return literal(functions_of_numbers().at(xml.tag)(operands[0]->number));
  }
  if (!mef_operators().contains(xml.tag))
    xml.fail(fmt::format("<{}> is unknown or not supported as a value", xml.tag));
  if (xml.tag == "periodic-test" && (operands.size() == 5 || operands.size() == 11))
    xml.fail(
        fmt::format("a <periodic-test> with {} arguments is supported only as an event's whole value, at the "
                    "<system-mission-time/>",
                    operands.size()));
  const MefOperator& known = mef_operators().at(xml.tag);
  xml.require_children(known.least, known.most);
  return known.apply(operands);
}

}  // namespace ratebound
