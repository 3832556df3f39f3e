#include "engine/model/fault_tree.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "engine/system/infinity.h"

namespace ratebound {
namespace {

struct ValueRange {
  double least, most;
  const char* rule;
};
constexpr double kLargestFinite = std::numeric_limits<double>::max();
constexpr ValueRange kAnyRate{0, kLargestFinite, "be finite and not negative"},
    kAnyShare{0, 1, "lie between 0 and 1"},
    kAnyPositive{std::numeric_limits<double>::min(), kLargestFinite, "be finite and positive"},
    kAnyFinite{-kLargestFinite, kLargestFinite, "be finite"}, kNotNegative{0, kInfinity, "not be negative"};

struct LawArgument {
  const char* what;
  ValueRange range;
};

std::vector<LawArgument> arguments_of(Law law) {
  switch (law) {
    case Law::kWeibull: return {{"scale", kAnyPositive}, {"shape", kAnyPositive}, {"time shift", kAnyRate}};
    case Law::kLognormal: return {{"mean", kAnyFinite}, {"standard deviation", kAnyPositive}};
    default: return {};
  }
}

// An expression has no value where it requires something that does not hold.
void refuse_requirement(const Expr& expr) {
  if (expr->op == Op::kRequire) throw InputError(expr->where, expr->name);
  for (const Expr& operand : expr->operands) refuse_requirement(operand);
}

}  // namespace

std::vector<int> FaultTree::outputs() const {
  std::vector<int> all{top};
  all.insert(all.end(), observed.begin(), observed.end());
  return all;
}

int FaultTree::add_gate(ElementKind kind, std::vector<int> children, std::size_t threshold) {
  const Element& first = elements[children[0]];
  Element gate{.name = (kind == ElementKind::kNot ? "not " : "") + first.name +
                       (children.size() > 1 ? " and others" : ""),
               .kind = kind,
               .children = std::move(children),
               .threshold = threshold,
               .where = first.where,
               .is_helper = true};
  elements.push_back(std::move(gate));
  return size() - 1;
}

int FaultTree::add_event_without_rate(const Element& named_after) {
  Element event{.name = named_after.name + ".cause",
                .rate = literal(0),
                .dormancy = literal(1),
                .where = named_after.where,
                .is_helper = true};
  elements.push_back(std::move(event));
  return size() - 1;
}

Expr output_variable(std::size_t number, std::string name) {
  return reference(Op::kVariable, static_cast<int>(number), Type::kBool, std::move(name));
}

void for_each_expression(FaultTree& tree, const std::function<void(Expr&)>& visitor) {
  for (Element& element : tree.elements) {
    ProofTest& test = element.test;
    for (Expr* value : {&element.rate, &element.dormancy, &element.probability, &element.repair,
                        &element.share, &element.uncapped, &test.period, &test.first, &test.duration,
                        &test.rate_during, &test.damage, &test.coverage, &test.bad_repair}) {
      if (*value) visitor(*value);
    }
    for (Expr& argument : element.arguments) visitor(argument);
  }
}

double capped(double probability, const Notify& receiver) {
  if (!(probability > 1)) return probability;
  notify(receiver, "the probability of a basic event comes out above 1, and then counts as 1");
  return 1;
}

void check_values(const FaultTree& tree, const ValueOf& value_of, const Notify& receiver) {
  for (const Element& element : tree.elements) {
    const auto check = [&](const Expr& expr, const char* what, const ValueRange& range) {
      const std::optional<double> value = expr ? value_of(expr) : std::nullopt;
      if (!value || (*value >= range.least && *value <= range.most)) return;
      if (std::isnan(*value)) refuse_requirement(expr);
      throw InputError(element.where, fmt::format("the {} of '{}' is {}, but must {}", what, element.name,
                                                  *value, range.rule));
    };
    check(element.rate, "rate", kAnyRate);
    check(element.repair, "repair rate", kAnyRate);
    check(element.dormancy, "dormancy factor", element.module == kNoElement ? kNotNegative : kAnyShare);
    check(element.probability, "probability", kAnyShare);
    check(element.share, "common cause factor", kAnyShare);
    const ProofTest& test = element.test;
    check(test.period, "time between tests", kAnyPositive);
    check(test.first, "time of the first test", kAnyRate);
    if (test.duration) {
      check(test.duration, "test duration", test.is_available ? kAnyRate : kAnyPositive);
      check(test.duration, "test duration",
            {0, std::nextafter(value_of(test.period).value_or(kInfinity), 0),
             "be less than the time between tests"});
      check(test.rate_during, "rate during a test", kAnyRate);
      check(test.damage, "probability of failure at a test", kAnyShare);
      check(test.coverage, "test coverage", kAnyShare);
      check(test.bad_repair, "probability of a bad restart", kAnyShare);
    }
    const std::vector<LawArgument> arguments = arguments_of(element.law);
    for (std::size_t i = 0; i < arguments.size(); ++i)
      check(element.arguments[i], arguments[i].what, arguments[i].range);
    if (element.uncapped) static_cast<void>(capped(value_of(element.uncapped).value_or(0), receiver));
  }
}

void check_numbers(const FaultTree& tree) {
  check_values(tree, [](const Expr& value) {
    return is_literal(value) ? std::optional(value->number) : std::nullopt;
  });
}

}  // namespace ratebound
