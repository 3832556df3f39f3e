#include "parsers/reactions/directions.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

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
  return terms.empty() ? nullptr : terms.size() == 1 ? terms[0] : syntax(Op::kAdd, std::move(terms), where);
}

// A formula as added - subtracted. One of them may be null.
struct Difference {
  Expr added, subtracted;
};

class LawSplitter {
 public:
  LawSplitter(const Network::Reaction& reaction, SymbolTable& symbols)
      : reaction_(reaction),
        symbols_(symbols),
        consumed_(only_in(reaction.reactants, reaction.products)),
        produced_(only_in(reaction.products, reaction.reactants)),
        is_stated_(reaction.reversible == Network::Reversible::kYes) {}

  // Wherever the signs stand. Factors around a difference go to both of its terms.
  [[nodiscard]] Difference split(const Expr& formula) const {
    if (is_literal(formula) && formula->number < 0) return {nullptr, literal(-formula->number)};
    if (formula->op == Op::kNegate) {
      const Difference inner = split(formula->operands[0]);
      return {inner.subtracted, inner.added};
    }
    if (formula->op == Op::kAdd && reads_state(formula)) return split_sum(*formula);
    if (formula->op == Op::kMultiply) return split_product(*formula, formula->operands.size());
    if (formula->op == Op::kDivide) return split_product(*formula, 1);
    return {formula};
  }

  // Whether the terms are the rates of the two directions: each stops when what it consumes has run out.
  [[nodiscard]] bool are_directions(const Difference& law) const {
    const auto stops = [&](const Expr& rate, const SpeciesNames& reactants) {
      const auto is_endless = [&](const std::string& name) { return symbols_.symbol(name, {}).is_boundary; };
      return !rate || needs_one_of(rate, reactants) ||
             (is_stated_ && std::ranges::all_of(reactants, is_endless));
    };
    return law.subtracted && stops(law.added, consumed_) && stops(law.subtracted, produced_);
  }

  // Whether a law that has not been split may yet be a net rate.
  [[nodiscard]] bool may_go_backward(const Expr& law) const {
    bool may = false;
    visit(law, [&](const Expr& part) {
      if (part->op == Op::kLog) may |= opposes(part);
      if (part->op != Op::kAdd || !reads_state(part)) return;
      for (const Expr& term : part->operands) {
        const Expr subtracted = split(term).subtracted;
        may |= subtracted && !is_literal(subtracted) && (is_stated_ || opposes(subtracted));
      }
    });
    return may && !is_never_negative(law);
  }

 private:
  [[nodiscard]] bool reads_state(const Expr& formula) const { return symbols_.number(formula)->has_variable; }

  // As the products do, where they can turn into the reactants again.
  [[nodiscard]] bool opposes(const Expr& formula) const {
    bool reads_product = false;
    visit(formula, [&](const Expr& part) {
      reads_product |= part->op == Op::kName &&
                       std::ranges::count(reaction_.products, part->name, &Network::Participant::species) > 0;
    });
    return reads_product && (is_stated_ || !consumed_.empty());
  }

  [[nodiscard]] Difference split_sum(const Node& sum) const {
    std::vector<Expr> added, subtracted;
    for (const Expr& term : sum.operands) {
      const Difference inner = split(term);
      if (inner.added) added.push_back(inner.added);
      if (inner.subtracted) subtracted.push_back(inner.subtracted);
    }
    return {sum_syntax(std::move(added), sum.where), sum_syntax(std::move(subtracted), sum.where)};
  }

  [[nodiscard]] Difference split_product(Node product, std::size_t factors) const {
    bool is_negative = false;
    std::vector<Difference> inner(factors);
    for (std::size_t i = 0; i < factors; ++i) {
      inner[i] = split(product.operands[i]);
      if (inner[i].added) continue;
      product.operands[i] = inner[i].subtracted;
      is_negative = !is_negative;
    }
    Difference result{make_untyped(product)};
    for (std::size_t i = 0; i < factors && !result.subtracted; ++i) {
      if (!inner[i].added || !inner[i].subtracted) continue;
      const auto with = [&](const Expr& factor) {
        Node node = product;
        node.operands[i] = factor;
        return make_untyped(std::move(node));
      };
      const Difference both{with(inner[i].added), with(inner[i].subtracted)};
      const auto both_need = [&](const SpeciesNames& side) {
        return needs_one_of(both.added, side) && needs_one_of(both.subtracted, side);
      };
      // Not the -1 of A * (A - 1).
      if (!both_need(consumed_) && !both_need(produced_)) result = both;
    }
    if (is_negative) std::swap(result.added, result.subtracted);
    return result;
  }

  // As exp(-x) is, whatever it subtracts.
  static bool is_never_negative(const Expr& formula) {
    if (is_literal(formula)) return formula->number >= 0;
    if (formula->op == Op::kPower) return is_never_negative(formula->operands[0]);
    if (formula->op == Op::kMax) return std::ranges::any_of(formula->operands, is_never_negative);
    if (formula->op == Op::kNegate || formula->op == Op::kLog) return false;
    return formula->type == Type::kBool || is_comparison(formula->op) || formula->op == Op::kAbs ||
           std::ranges::all_of(formula->operands, is_never_negative);
  }

  const Network::Reaction& reaction_;
  SymbolTable& symbols_;
  SpeciesNames consumed_, produced_;
  bool is_stated_;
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
  const LawSplitter splitter(reaction, symbols);
  const Expr law = with_rules(reaction.law, symbols);
  if (const Difference both = splitter.split(law); splitter.are_directions(both))
    return {both.added ? both.added : literal(0), both.subtracted};
  if (splitter.may_go_backward(law))
    throw InputError(
        reaction.where,
        fmt::format("the reaction '{}' may be reversible, but its law is no difference of a forward and a "
                    "backward term. If it goes one way, write '=>', or reversible=\"false\" in SBML; "
                    "else write each direction as such a reaction",
                    reaction.name));
  return {reaction.law};
}

}  // namespace ratebound
