#include "parsers/reactions/symbol_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "parsers/text/nesting_guard.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

// A concentration times a volume is whole only up to the digits that an editor has written.
constexpr double kWholeWithin = 1e-9;

Expr as_number(const Expr& value) {
  return value->type == Type::kBool
             ? make(Op::kIf, {value, literal(1, Type::kInt), literal(0, Type::kInt)}, value->where)
             : value;
}
Expr as_real(const Expr& value) { return require_type(as_number(value), Type::kReal, "a formula"); }
Expr as_truth(const Expr& value) {
  return value->type == Type::kBool ? value : make(Op::kNotEqual, {value, literal(0)}, value->where);
}

bool takes_truth(Op op, std::size_t operand) {
  if (op == Op::kIf || op == Op::kRequire) return operand == 0;
  return op == Op::kNot || op == Op::kAnd || op == Op::kOr || op == Op::kImplies || op == Op::kIff;
}

bool is_species(const Network::Symbol& symbol) { return symbol.kind == Network::Symbol::Kind::kSpecies; }

Expr name_syntax(const std::string& name, const Location& where) {
  return make_untyped(Node{.op = Op::kName, .name = name, .where = where});
}

}  // namespace

Expr real_product(const Expr& a, const Expr& b) {
  if (is_literal(a, 1) || is_literal(b, 1)) return as_real(is_literal(b, 1) ? a : b);
  return make(Op::kMultiply, {as_real(a), b}, a->where);
}

Expr real_quotient(const Expr& a, const Expr& b) {
  return is_literal(b, 1) ? a : make(Op::kDivide, {a, b}, a->where);
}

Expr whole_number(const Expr& value, const std::string& what, const Location& where) {
  if (value->op == Op::kToReal) return value->operands[0];
  if (value->type == Type::kInt) return value;
  const Expr nearest = make(Op::kRound, {value}, where);
  const Expr excess = make(Op::kAbs, {make(Op::kAdd, {value, make(Op::kNegate, {nearest})})});
  const Expr allowed = make(Op::kMultiply, {literal(kWholeWithin), make(Op::kAbs, {value})});
  return make(Node{.op = Op::kRequire,
                   .name = what,
                   .operands = {make(Op::kLessEqual, {excess, allowed}), nearest},
                   .where = where});
}

SymbolTable::SymbolTable(const Network& network, const Overrides& overrides, AmountScale scale,
                         ParsedModel& parsed)
    : overrides_(overrides),
      without_vary_(overrides),
      rounds_(scale.rounds),
      molecules_(literal(scale.molecules)),
      parsed_(parsed) {
  without_vary_.vary = false;
  for (const Network::Symbol& each : network.symbols) {
    entries_[each.name].symbol = &each;
    ++captions_[each.caption];
  }
  std::vector<Expr> structure;
  for (const Network::Reaction& reaction : network.reactions) {
    if (!entries_.emplace(reaction.name, Entry{.law = reaction.law}).second)
      throw InputError(reaction.where, fmt::format("'{}' is already defined", reaction.name));
    for (const auto* side : {&reaction.reactants, &reaction.products}) {
      for (const auto& [name, count, where] : *side) {
        const Network::Symbol& species = symbol(name, where);
        if (!is_species(species) || (species.rule && !species.is_boundary))
          throw InputError(where, fmt::format("a reaction cannot change '{}', which {}", name,
                                              species.rule ? "has a rule" : "is no species"));
        entries_.at(name).reacts = !species.is_boundary;
        structure.insert(structure.end(), {count, name_syntax(name, where)});
      }
    }
  }
  for (const Network::Event& event : network.events) {
    structure.push_back(event.trigger);
    for (const Network::Change& change : event.changes) {
      if (symbol(change.symbol, change.where).rule)
        throw InputError(change.where,
                         fmt::format("an event cannot change '{}', which has a rule", change.symbol));
      entries_.at(change.symbol).changes.emplace_back(&event, &change);
    }
  }
  for (const auto& each : entries_) taken_.insert(each.first);
  for (const Network::Symbol& each : network.symbols) add_variable(entries_.at(each.name));
  for (const auto& [name, own] : entries_) {
    for (const auto& [event, change] : own.changes) {
      if (!own.has_settings)
        structure.insert(structure.end(), {change->value, name_syntax(name, change->where)});
    }
  }
  structural_ = names_read(std::move(structure), When::kAtStart);
}

const Network::Symbol& SymbolTable::symbol(const std::string& name, const Location& where) const {
  const auto found = entries_.find(name);
  if (found != entries_.end() && found->second.symbol != nullptr) return *found->second.symbol;
  std::vector<std::string> names;
  for (const auto& [known, own] : entries_) {
    if (own.symbol != nullptr) names.push_back(known);
  }
  throw InputError(where, fmt::format("unknown name '{}'{}", name, did_you_mean(name, names)));
}

SymbolTable::Entry& SymbolTable::entry(const std::string& name, const Location& where) {
  return entries_.at(entries_.contains(name) ? name : symbol(name, where).name);
}

bool SymbolTable::has_alias(const Network::Symbol& symbol) const {
  const std::string& caption = symbol.caption;
  return !caption.empty() && captions_.at(caption) == 1 && !entries_.contains(caption) &&
         std::isdigit(static_cast<unsigned char>(caption[0])) == 0 &&
         std::ranges::all_of(caption,
                             [](unsigned char each) { return std::isalnum(each) != 0 || each == '_'; });
}

std::string SymbolTable::fresh_name(std::string name) {
  while (!taken_.insert(name).second) name += '_';
  return name;
}

// Through rules and laws, and at the start through values too. The time is among them as "".
std::set<std::string> SymbolTable::names_read(std::vector<Expr> formulas, When when) const {
  std::set<std::string> names;
  while (!formulas.empty()) {
    const Expr formula = formulas.back();
    formulas.pop_back();
    if (!formula) continue;
    if (formula->has_transient) names.emplace();
    visit(formula, [&](const Expr& part) {
      if (part->op != Op::kName || !entries_.contains(part->name) || !names.insert(part->name).second) return;
      const Entry& own = entries_.at(part->name);
      if (own.symbol == nullptr) return formulas.push_back(own.law);
      formulas.push_back(own.symbol->rule || when == When::kAlways ? own.symbol->rule : own.symbol->value);
      formulas.push_back(name_syntax(own.symbol->concentration_in, {}));
    });
  }
  return names;
}

// Whether its value is known from the start. So is that of "k = k/2", if nothing else sets k, and only once.
bool SymbolTable::is_setting(const Network::Event& event, const Network::Change& change) {
  const bool happens_once = is_comparison(event.trigger->op) && event.trigger->has_transient;
  const Expr size = name_syntax(symbol(change.symbol, change.where).concentration_in, {});
  return std::ranges::all_of(names_read({change.value, size}, When::kAlways), [&](const std::string& name) {
    if (name.empty()) return false;
    const Entry& read = entries_.at(name);
    return !read.reacts && std::ranges::all_of(read.changes, [&](const auto& other) {
      return happens_once && other.first == &event;
    });
  });
}

void SymbolTable::add_variable(Entry& own) {
  if (!own.reacts && own.changes.empty()) return;
  own.has_settings = !own.reacts && std::ranges::all_of(own.changes, [&](const auto& each) {
    return is_setting(*each.first, *each.second);
  });
  own.variable = static_cast<int>(parsed_.model.variables.size());
  Variable& variable =
      parsed_.model.variables.emplace_back(Variable{.name = own.symbol->name, .where = own.symbol->where});
  if (own.has_settings || is_species(*own.symbol)) variable.low = literal(0, Type::kInt);
  if (!own.has_settings) return;
  variable.name = fresh_name(variable.name + "_setting");
  variable.initial = variable.low;
  variable.high = literal(static_cast<double>(own.changes.size()), Type::kInt);
}

bool SymbolTable::has_rule(const std::string& name) const {
  const Network::Symbol* own = entries_.contains(name) ? entries_.at(name).symbol : nullptr;
  return own != nullptr && own->rule && !is_species(*own);
}

std::optional<int> SymbolTable::counter_of(const Network::Symbol& symbol) const {
  const Entry& own = entries_.at(symbol.name);
  return own.variable < 0 || own.has_settings ? std::nullopt : std::optional(own.variable);
}

Expr SymbolTable::number(const Expr& formula, When when) { return as_real(resolve(formula, when)); }

Expr SymbolTable::truth(const Expr& formula) { return as_truth(resolve(formula, When::kAlways)); }

Expr SymbolTable::resolve(const Expr& formula, When when) {
  const NestingGuard guard(depth_, formula->where);
  if (formula->op == Op::kTransient && when == When::kAtStart) return literal(0, Type::kReal, formula->where);
  if (formula->op == Op::kName) {
    Entry& own = entry(formula->name, formula->where);
    if (own.symbol == nullptr) return shown(own, when);
    return real_quotient(placed_at(shown(own, when), formula->where),
                         unit(*own.symbol, own.symbol->concentration_in, when));
  }
  Node node = *formula;
  for (std::size_t i = 0; i < node.operands.size(); ++i) {
    const Expr operand = resolve(node.operands[i], when);
    // Products and powers of integers could overflow.
    const bool is_real = i == 0 && (node.op == Op::kMultiply || node.op == Op::kPower);
    node.operands[i] = takes_truth(node.op, i) ? as_truth(operand)
                       : is_real               ? as_real(operand)
                                               : as_number(operand);
  }
  return make(std::move(node));
}

// The molecules for which a species' name stands at 1.
Expr SymbolTable::unit(const Network::Symbol& symbol, const std::string& compartment, When when) {
  if (!is_species(symbol)) return literal(1);
  return compartment.empty() ? molecules_
                             : real_product(molecules_, shown(entry(compartment, symbol.where), when));
}

Expr SymbolTable::shown(const Network::Symbol& symbol, When when) {
  return shown(entries_.at(symbol.name), when);
}

Expr SymbolTable::shown(Entry& own, When when) {
  const auto slot = static_cast<std::size_t>(when);
  if (own.shown[slot]) return own.shown[slot];
  const Network::Symbol* symbol = own.symbol;
  if (std::exchange(own.is_resolving[slot], true))
    throw symbol == nullptr
        ? InputError(own.law->where, "this law depends on itself")
        : InputError(symbol->where, fmt::format("the definition of '{}' is cyclic", symbol->name));
  if (symbol == nullptr) return own.shown[slot] = number(own.law, when);
  if (symbol->rule)
    return own.shown[slot] =
               real_product(number(symbol->rule, when), unit(*symbol, symbol->concentration_in, when));
  return own.shown[slot] = when == When::kAtStart ? at_start(own) : at_any_time(own);
}

Expr SymbolTable::given_molecules(const Network::Symbol& species) {
  if (!species.value) return nullptr;
  if (is_literal(species.value, 0)) return literal(0);  // Whatever the volume is.
  return real_product(number(species.value, When::kAtStart), unit(species, species.value_in, When::kAtStart));
}

Expr SymbolTable::counted(const Network::Symbol& symbol, const Expr& value, const Location& where) const {
  if (rounds_ && is_species(symbol)) return make(Op::kRound, {value}, where);
  return whole_number(
      value,
      is_species(symbol)
          ? fmt::format("this gives '{}' no whole number of molecules; with {}, amounts are rounded",
                        symbol.name, mention(Option::kMolecules))
          : fmt::format("'{}' must be a whole number, since an event computes it from the state; let events "
                        "set it to fixed values instead",
                        symbol.name),
      where);
}

Expr SymbolTable::at_start(const Entry& own) {
  const Network::Symbol& symbol = *own.symbol;
  const Expr value = given_molecules(symbol);
  if (counter_of(symbol))
    return constant(symbol, "_initial", Type::kInt, value ? counted(symbol, value, symbol.where) : nullptr);
  return constant(symbol, own.has_settings ? "_initial" : "", Type::kReal, value);
}

Expr SymbolTable::at_any_time(Entry& own) {
  Expr value = shown(own, When::kAtStart);
  if (own.variable < 0) return value;
  Variable& variable = parsed_.model.variables[own.variable];
  Expr current = reference(Op::kVariable, own.variable, Type::kInt, variable.name, variable.where);
  if (!own.has_settings) {
    variable.initial = value;
    return current;
  }
  parsed_.model.names[variable.name] = current;
  double setting = 0;
  for (const auto& [event, change] : own.changes) {
    const Expr chosen = real_product(number(change->value, When::kAtStart),
                                     unit(*own.symbol, own.symbol->concentration_in, When::kAtStart));
    value = make(Op::kIf, {make(Op::kEqual, {current, literal(++setting, Type::kInt)}), chosen, value},
                 change->where);
  }
  return value;
}

// A user may set it under either of its names. Only a rate constant is varied without being named.
Expr SymbolTable::constant(const Network::Symbol& symbol, const std::string& suffix, Type type,
                           const Expr& value) {
  const std::string own = suffix.empty() ? symbol.name : fresh_name(symbol.name + suffix);
  const std::string alias =
      has_alias(symbol) && !entries_.contains(symbol.caption + suffix) ? symbol.caption + suffix : own;
  const bool is_aliased = overrides_.fixed.contains(alias) || overrides_.uncertain.contains(alias) ||
                          std::ranges::count(overrides_.profiles, alias, &Profile::constant) > 0;
  const Parameter declared{is_aliased ? alias : own, type, symbol.where};
  std::vector<Parameter>& open = parsed_.constants;
  Expr meaning;
  if (value) {
    const bool may_vary =
        symbol.kind == Network::Symbol::Kind::kParameter && !structural_.contains(symbol.name);
    meaning = (may_vary ? overrides_ : without_vary_).apply(declared, value, open);
  } else {
    meaning = overrides_.with_profiles(
        declared.name, reference(Op::kParameter, static_cast<int>(open.size()), type, declared.name));
    open.push_back(declared);
  }
  return parsed_.model.names[own] = parsed_.model.names[alias] = meaning;
}

Assignment SymbolTable::assignment(const Network::Change& change) {
  const Entry& own = entries_.at(change.symbol);
  if (own.has_settings) {
    const auto position =
        std::ranges::find_if(own.changes, [&](const auto& each) { return each.second == &change; });
    return {own.variable, literal(static_cast<double>(position - own.changes.begin() + 1), Type::kInt),
            change.where};
  }
  const Expr value =
      real_product(number(change.value), unit(*own.symbol, own.symbol->concentration_in, When::kAlways));
  if (value->has_transient)
    throw InputError(change.where,
                     fmt::format("an event cannot compute '{}' from the time, since a state holds whole "
                                 "numbers only; write one event for each time",
                                 change.symbol));
  return {own.variable, counted(*own.symbol, value, change.where), change.where};
}

}  // namespace ratebound
