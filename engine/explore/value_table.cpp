#include "engine/explore/value_table.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/system/hashing.h"

namespace ratebound {
namespace {

constexpr ValueId kEmptySlot = ~ValueId{0};

Symbolic scaled(double coefficient, std::uint32_t term) {
  return coefficient == 0 ? Symbolic{} : Symbolic{coefficient, term};
}

std::uint64_t bits(double number) { return std::bit_cast<std::uint64_t>(number); }

}  // namespace

std::size_t ValueTable::KeyHash::operator()(std::span<const std::uint64_t> key) const noexcept {
  return hash_words(key);
}

ValueTable::ValueTable() : terms_(1), slots_(16, kEmptySlot) {
  intern({0});
  intern({1});
}

Symbolic ValueTable::add_term(const Term& term) {
  const auto& [a, b, c] = term.operands;
  const std::uint64_t head = static_cast<std::uint64_t>(term.parameter) << 16U |
                             static_cast<unsigned>(term.type) << 8U | static_cast<unsigned>(term.op);
  const Key key{head, bits(a.coefficient), a.term, bits(b.coefficient), b.term, bits(c.coefficient), c.term};
  const auto [entry, added] = term_ids_.try_emplace(key, terms_.size());
  if (added) {
    const bool is_timed =
        ratebound::reads_clock(term.op) || reads_clock(a) || reads_clock(b) || reads_clock(c);
    terms_.emplace_back(term).reads_clock = is_timed;
  }
  return {1, entry->second};
}

Symbolic ValueTable::add(Symbolic a, Symbolic b) {
  if (a.is_zero()) return b;
  if (b.is_zero()) return a;
  if (a.term == b.term) return scaled(a.coefficient + b.coefficient, a.term);
  return add_term({.op = Op::kAdd, .arity = 2, .operands = {a, b}});
}

Symbolic ValueTable::multiply(Symbolic a, Symbolic b) {
  const double coefficient = a.coefficient * b.coefficient;
  const auto [low, high] = std::minmax(a.term, b.term);
  if (low == 0) return scaled(coefficient, high);
  return scaled(coefficient,
                add_term({.op = Op::kMultiply, .arity = 2, .operands = {{{1, low}, {1, high}}}}).term);
}

Symbolic ValueTable::apply(const Node& node, std::span<const Symbolic> operands) {
  const Symbolic a = operands.front();
  const Symbolic b = operands.back();
  if (node.op == Op::kToReal) return a;
  if (node.op == Op::kNegate) return scaled(-a.coefficient, a.term);
  if (node.op == Op::kAdd) return add(a, b);
  if (node.op == Op::kMultiply) return multiply(a, b);
  if (node.op == Op::kDivide && b.is_number()) return scaled(a.coefficient / b.coefficient, a.term);
  if (node.op == Op::kDivide && a.is_zero()) return a;
  Term term{.op = node.op, .type = node.type, .arity = static_cast<std::uint8_t>(operands.size())};
  std::ranges::copy(operands, term.operands.begin());
  if (!std::ranges::all_of(operands, &Symbolic::is_number)) return add_term(term);
  std::array<double, 3> numbers{};
  std::ranges::transform(operands, numbers.begin(), &Symbolic::coefficient);
  return {apply_or_throw(node, std::span(numbers).first(operands.size()))};
}

Symbolic ValueTable::specialise(const Node& node, const Valuation& valuation) {
  if (!node.has_parameter && !node.has_transient) return {ratebound::evaluate(node, valuation.variables)};
  if (node.op == Op::kTransient) return valuation.transients[node.index];
  if (node.operands.empty()) {
    const Symbolic leaf = add_term({.op = node.op, .parameter = node.index});
    if (!leaves_.contains(leaf.term)) leaves_[leaf.term] = make_untyped(node);
    return leaf;
  }
  const auto operand = [&](std::size_t i) { return specialise(*node.operands[i], valuation); };
  Symbolic value = operand(0);
  if (node.op == Op::kIf) {
    if (value.is_number()) return operand(value.is_zero() ? 2 : 1);
    return apply(node, std::array{value, operand(1), operand(2)});
  }
  if (node.operands.size() == 1) return apply(node, std::array{value});
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    if (value.is_zero() && (node.op == Op::kAnd || node.op == Op::kImplies))
      return {node.op == Op::kAnd ? 0. : 1.};
    if (value.is_number() && !value.is_zero() && node.op == Op::kOr) return value;
    value = apply(node, std::array{value, operand(i)});
  }
  return value;
}

ValueId& ValueTable::slot_of(Symbolic value) {
  for (std::size_t i = hash_step(hash_step(0, bits(value.coefficient)), value.term);; ++i) {
    ValueId& slot = slots_[i & (slots_.size() - 1)];
    if (slot == kEmptySlot ||
        (bits(values_[slot].coefficient) == bits(value.coefficient) && values_[slot].term == value.term))
      return slot;
  }
}

ValueId ValueTable::intern(Symbolic value) {
  if (value.coefficient == 0) value = {};
  if (2 * values_.size() >= slots_.size()) {
    slots_.assign(2 * slots_.size(), kEmptySlot);
    for (ValueId id = 0; id < values_.size(); ++id) slot_of(values_[id]) = id;
  }
  ValueId& slot = slot_of(value);
  if (slot == kEmptySlot) {
    slot = static_cast<ValueId>(values_.size());
    values_.push_back(value);
    is_rate_.push_back(false);
  }
  return slot;
}

ValueId ValueTable::intern_rate(Symbolic value) {
  const ValueId id = intern(value);
  is_rate_[id] = id != kZeroValue;
  return id;
}

std::vector<double> ValueTable::evaluate(std::span<const double> parameters) const {
  std::vector<double> terms(terms_.size(), 1);
  const auto number = [&](Symbolic value) { return value.coefficient * terms[value.term]; };
  for (std::size_t i = 1; i < terms_.size(); ++i) {
    const Term& term = terms_[i];
    if (term.op == Op::kParameter) terms[i] = parameters[term.parameter];
    if (term.arity == 0) continue;
    std::array<double, 3> operands{};
    std::ranges::transform(term.operands, operands.begin(), number);
    // A comparison would turn an undefined operand into a plausible "false".
    const bool undefined = std::isnan(operands[0]) || (term.op != Op::kIf && std::isnan(operands[1]));
    terms[i] = undefined
                   ? NAN
                   : apply_operator(term.op, term.type, std::span(operands).first(term.arity)).value_or(NAN);
    if (term.reads_clock && !(terms[i] > 0 && std::isfinite(terms[i]))) terms[i] = 1;
  }
  std::vector<double> values(values_.size());
  std::ranges::transform(values_, values.begin(), number);
  return values;
}

bool ValueTable::fits(std::span<const double> values) const {
  for (std::size_t id = 0; id < values.size(); ++id) {
    if (!std::isfinite(values[id]) || (is_rate_[id] && values[id] <= 0)) return false;
  }
  return true;
}

Expr ValueTable::expression_of(Symbolic value) const {
  if (value.is_number()) return literal(value.coefficient);
  if (value.coefficient != 1)
    return make(Op::kMultiply, {literal(value.coefficient), expression_of({1, value.term})});
  const Term& term = terms_[value.term];
  if (term.arity == 0) return leaves_.at(value.term);
  // A number has lost its type.
  const auto is_boolean = [&](Symbolic each) { return terms_[each.term].type == Type::kBool; };
  const bool takes_booleans =
      term.op == Op::kIf ? term.type == Type::kBool : std::ranges::any_of(term.operands, is_boolean);
  std::vector<Expr> operands;
  for (const Symbolic each : std::span(term.operands).first(term.arity))
    operands.push_back(each.is_number() && takes_booleans ? boolean(!each.is_zero()) : expression_of(each));
  return make(term.op, std::move(operands));
}

std::string ValueTable::to_string(Symbolic value) const {
  if (value.is_number()) return fmt::format("{:.12g}", value.coefficient);
  const Term& term = terms_[value.term];
  std::vector<std::string> operands;
  for (std::size_t i = 0; i < term.arity; ++i) operands.push_back(to_string(term.operands[i]));
  std::string text;
  if (term.arity == 0) {
    text = leaves_.at(value.term)->name;
  } else if (term.op == Op::kMultiply) {
    text = fmt::to_string(fmt::join(operands, "*"));
  } else if (term.op == Op::kAdd && operands[1].starts_with('-')) {
    text = fmt::format("({}{})", operands[0], operands[1]);
  } else if (term.op == Op::kDivide || term.op == Op::kPower) {
    const auto guarded = [](const std::string& part) {
      return part.find_first_of("*-") == std::string::npos ? part : "(" + part + ")";
    };
    text = fmt::format("({}{}{})", guarded(operands[0]), symbol(term.op), guarded(operands[1]));
  } else if (is_infix(term.op)) {
    text = fmt::format("({})", fmt::join(operands, symbol(term.op)));
  } else {
    text = fmt::format("{}({})", symbol(term.op), fmt::join(operands, ","));
  }
  if (std::abs(value.coefficient) == 1) return value.coefficient < 0 ? "-" + text : text;
  return fmt::format("{:.12g}*{}", value.coefficient, text);
}

}  // namespace ratebound
