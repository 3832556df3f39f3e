#include "parsers/reactions/directions.h"

#include <fmt/format.h>

#include <algorithm>

#include "parsers/text/expression_parser.h"

namespace ratebound {
namespace {

using SpeciesNames = std::set<std::string>;

// Those of one side that the other lacks.
SpeciesNames only_in(const std::vector<Network::Participant>& side,
                     const std::vector<Network::Participant>& other) {
  SpeciesNames names;
  for (const Network::Participant& each : side) names.insert(each.species);
  for (const Network::Participant& each : other) names.erase(each.species);
  return names;
}

// Whether the formula is 0 for want of one of the species.
bool needs_one_of(const Expr& formula, const SpeciesNames& species) {
  const auto needs = [&](const Expr& operand) { return needs_one_of(operand, species); };
  switch (formula->op) {
    case Op::kName: return species.contains(formula->name);
    case Op::kMultiply: return std::ranges::any_of(formula->operands, needs);
    case Op::kAdd: return std::ranges::all_of(formula->operands, needs);
    case Op::kNegate:
    case Op::kDivide:
    case Op::kPower: return needs(formula->operands[0]);
    default: return false;
  }
}

Expr sum_syntax(std::vector<Expr> terms, const Location& where) {
  return terms.empty()       ? literal(0)
         : terms.size() == 1 ? terms[0]
                             : syntax(Op::kAdd, std::move(terms), where);
}

class LawSplitter {
 public:
  explicit LawSplitter(const Network::Reaction& reaction)
      : consumed_(only_in(reaction.reactants, reaction.products)),
        produced_(only_in(reaction.products, reaction.reactants)),
        is_stated_(reaction.reversible == Network::Reversible::kYes),
        has_reactants_(!reaction.reactants.empty()) {}

  // The formula is forward - backward. Factors that stand around a difference go to both.
  [[nodiscard]] DirectedLaws split(const Expr& formula) const {
    if (formula->op == Op::kNegate && goes_backward(formula->operands[0]))
      return {literal(0), formula->operands[0]};
    if (formula->op == Op::kAdd) return split_sum(*formula);
    const std::size_t factors = formula->op == Op::kMultiply ? formula->operands.size()
                                : formula->op == Op::kDivide ? 1
                                                             : 0;
    for (std::size_t i = 0; i < factors; ++i) {
      const DirectedLaws inner = split(formula->operands[i]);
      if (!inner.backward) continue;
      const auto with = [&](const Expr& factor) {
        Node node = *formula;
        node.operands[i] = factor;
        return make_untyped(std::move(node));
      };
      // Not the -1 of A * (A - 1).
      if (!needs_one_of(with(inner.backward), consumed_)) return {with(inner.forward), with(inner.backward)};
    }
    return {formula};
  }

  // For a law that has not been split. A negative rate is found later, unless the reactants have run out.
  [[nodiscard]] bool may_go_backward(const Expr& law) const {
    bool may_be_negative = false, reads_product = produced_.empty();
    visit(law, [&](const Expr& part) {
      may_be_negative |= (part->op == Op::kNegate && !is_literal(part->operands[0])) || part->op == Op::kLog;
      reads_product |= part->op == Op::kName && produced_.contains(part->name);
    });
    return may_be_negative && !is_never_negative(law) &&
           (is_stated_ || (!consumed_.empty() && reads_product));
  }

 private:
  [[nodiscard]] bool goes_backward(const Expr& subtracted) const {
    return !needs_one_of(subtracted, consumed_) &&
           (is_stated_ || (has_reactants_ && needs_one_of(subtracted, produced_)));
  }

  [[nodiscard]] DirectedLaws split_sum(const Node& sum) const {
    std::vector<Expr> forward, backward;
    for (const Expr& term : sum.operands) {
      const DirectedLaws inner = split(term);
      if (!is_literal(inner.forward, 0)) forward.push_back(inner.forward);
      if (inner.backward) backward.push_back(inner.backward);
    }
    return {sum_syntax(std::move(forward), sum.where),
            backward.empty() ? nullptr : sum_syntax(std::move(backward), sum.where)};
  }

  // As exp(-x) is, whatever it subtracts.
  static bool is_never_negative(const Expr& formula) {
    if (formula->op == Op::kPower) return is_never_negative(formula->operands[0]);
    if (formula->op == Op::kMax) return std::ranges::any_of(formula->operands, is_never_negative);
    if (formula->op == Op::kNegate || formula->op == Op::kLog) return false;
    return formula->type == Type::kBool || is_comparison(formula->op) || formula->op == Op::kAbs ||
           std::ranges::all_of(formula->operands, is_never_negative);
  }

  SpeciesNames consumed_, produced_;
  bool is_stated_, has_reactants_;
};

// With the formulas of those rules that read the state.
Expr with_rules(const Expr& formula, SymbolTable& symbols) {
  if (formula->op == Op::kName && symbols.has_rule(formula->name) && symbols.number(formula)->has_variable)
    return with_rules(symbols.symbol(formula->name, formula->where).rule, symbols);
  Node node = *formula;
  for (Expr& operand : node.operands) operand = with_rules(operand, symbols);
  return make_untyped(std::move(node));
}

}  // namespace

DirectedLaws directions_of(const Network::Reaction& reaction, SymbolTable& symbols) {
  if (reaction.reversible == Network::Reversible::kNo) return {reaction.law};
  const LawSplitter splitter(reaction);
  const Expr law = with_rules(reaction.law, symbols);
  if (DirectedLaws both = splitter.split(law); both.backward) return both;
  if (splitter.may_go_backward(law))
    throw InputError(
        reaction.where,
        fmt::format("the reaction '{}' is reversible, but its law is no difference of a forward and a "
                    "backward term; write each direction as an irreversible reaction",
                    reaction.name));
  return {reaction.law};
}

}  // namespace ratebound
