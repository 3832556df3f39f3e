#include "parsers/reactions/network_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "engine/model/evaluation.h"
#include "engine/model/range.h"
#include "engine/partial/conservation.h"
#include "parsers/reactions/directions.h"
#include "parsers/reactions/events.h"
#include "parsers/reactions/time_profiles.h"

namespace ratebound {
namespace {

// More than this, and the file's volume is not that of a cell.
constexpr double kMostMolecules = 1e9;

// The molecules that the file itself gives those species that need a whole number of them.
std::vector<std::pair<const Network::Symbol*, double>> given_amounts(const Network& network,
                                                                     AmountScale scale) {
  const Overrides none;
  ParsedModel unused;
  SymbolTable symbols(network, none, scale, unused);
  std::vector<std::pair<const Network::Symbol*, double>> amounts;
  for (const Network::Symbol& each : network.symbols) {
    if (each.kind != Network::Symbol::Kind::kSpecies || !symbols.counter_of(each)) continue;
    const Expr amount = symbols.given_molecules(each);
    if (!amount || !is_literal(amount)) continue;
    if (!(amount->number >= 0) || std::isinf(amount->number))
      throw InputError(each.where, fmt::format("'{}' cannot start at {}", each.name, amount->number));
    amounts.emplace_back(&each, amount->number);
  }
  return amounts;
}

// The largest amount in the file's unit, or where all are 0, that at a concentration of 1.
double typical_amount(const Network& network, double molecules) {
  double largest = 0, volume = 0;
  for (const auto& entry : given_amounts(network, {molecules, true}))
    largest = std::max(largest, entry.second / molecules);
  for (const Network::Symbol& each : network.symbols) {
    if (each.kind == Network::Symbol::Kind::kCompartment && each.value && is_literal(each.value))
      volume = std::max(volume, each.value->number);
  }
  return largest > 0 ? largest : volume > 0 ? volume : 1;
}

AmountScale rounding_scale(const Network& network, double molecules, const Notify& receiver) {
  for (const auto& [species, amount] : given_amounts(network, {molecules, true})) {
    if (amount > kMostMolecules)
      throw InputError(species->where,
                       fmt::format("'{}' would start with {:.3g} molecules, over the limit of {:g}; lower {}",
                                   species->name, amount, kMostMolecules, mention(Option::kMolecules)));
    if (amount > 0 && amount < 0.5)
      notify(receiver, fmt::format("'{}' starts at 0, rounded from {:.2g} molecules", species->name, amount));
  }
  return {molecules, true};
}

AmountScale scale_of(const Network& network, std::optional<double> molecules, const Notify& receiver) {
  if (molecules) return rounding_scale(network, *molecules, receiver);
  const double physical = network.moles.value_or(1) * kAvogadro;
  if (network.moles && typical_amount(network, physical) * physical <= kMostMolecules)
    return rounding_scale(network, physical, receiver);
  for (const auto& [species, amount] : given_amounts(network, {})) {
    if (amount <= kMostMolecules && is_literal(whole_number(literal(amount), "", {}))) continue;
    const double typical = typical_amount(network, physical),
                 advised = std::pow(10, std::round(std::log10(1000 / typical)));
    throw InputError(
        species->where,
        fmt::format("'{}' starts at {:g}, which is {}. Say how many molecules one unit of substance is, "
                    "which sets the noise: with {}, the largest amount is about {:.0f}",
                    species->name, amount,
                    amount > kMostMolecules ? "too many molecules to count" : "no whole number of molecules",
                    mention(Option::kMolecules, fmt::format("{:g}", advised)), advised * typical));
  }
  if (network.moles)
    notify(receiver,
           fmt::format("the model's unit is {}mol, but its amounts are whole, and are read as molecules; {} "
                       "sets another scale",
                       *network.moles == 1 ? "the " : fmt::format("{:g} ", *network.moles),
                       mention(Option::kMolecules)));
  return {};
}

class NetworkBuilder {
 public:
  NetworkBuilder(const Network& network, const Overrides& overrides, AmountScale scale)
      : network_(network),
        symbols_(network, overrides, scale, parsed_),
        profiles_(model_.schedule.profiles, overrides.profiles.size()) {}

  ParsedModel build() {
    model_.modules = {{.name = "reactions"}};
    for (const Network::Symbol& symbol : network_.symbols) add_name(symbol);
    events_.emplace(network_, symbols_, model_);
    for (const Network::Reaction& reaction : network_.reactions) {
      const auto [forward, backward] = directions_of(reaction, symbols_);
      add_reaction(reaction.name, reaction.reactants, reaction.products, forward, reaction.where);
      if (backward)
        add_reaction(symbols_.fresh_name(reaction.name + "_reverse"), reaction.products, reaction.reactants,
                     backward, reaction.where);
    }
    for (const NetworkEvents::Clock& clock : events_->clocks()) add_clock(clock);
    events_->start(model_.variables);
    for (const Network::Event& event : network_.events) {
      for (const Network::Change& change : event.changes)
        erratic_.insert(symbols_.assignment(change).variable);
    }
    bound_by_conservation(changes_, erratic_, model_.variables);
    return std::move(parsed_);
  }

 private:
  // A rule that cannot be read matters only to what uses it.
  void add_name(const Network::Symbol& symbol) {
    const Expr unread = symbol.rule ? find_operator(symbol.rule, Op::kUnsupported) : nullptr;
    const Expr meaning =
        unread
            ? std::make_shared<const Node>(Node{
                  .op = Op::kUnsupported, .name = unread->name, .where = unread->where, .has_variable = true})
            : profiles_.without_time(symbols_.shown(symbol), symbol.name);
    model_.names[symbol.name] = meaning;
    if (symbols_.has_alias(symbol)) model_.names[symbol.caption] = meaning;
  }

  int add_action(const std::string& name) {
    const int action = static_cast<int>(model_.actions.size());
    model_.actions.push_back(name);
    model_.synchronisations.push_back({{{0, action}}, action});
    return action;
  }

  void add_commands(int action, const Expr& rate, std::span<const GuardedChange> outcomes,
                    const Location& where) {
    for (const auto& [guard, values] : outcomes) {
      Branch branch{.rate = rate, .where = where};
      for (const auto& entry : values) branch.assignments.push_back(entry.second);
      model_.modules[0].commands.push_back({action, guard, {std::move(branch)}, where});
    }
  }

  [[nodiscard]] Expr current(int variable) const {
    return reference(Op::kVariable, variable, Type::kInt, model_.variables[variable].name);
  }

  // By variable.
  std::map<int, Expr> counts_of(const std::vector<Network::Participant>& side) {
    std::map<int, Expr> counts;
    for (const auto& [name, written, where] : side) {
      const Network::Symbol& species = symbols_.symbol(name, where);
      if (species.is_boundary) continue;
      const Expr given = symbols_.number(written);
      if (given->has_transient) throw InputError(where, "a stoichiometry cannot depend on the time");
      const Expr count = whole_number(
          given,
          fmt::format("the stoichiometry of '{}' is no whole number; write a reaction for each whole "
                      "number, with its share of the rate",
                      name),
          where);
      if (!count->has_variable && !count->has_parameter && evaluate(*count, {}) < 0)
        throw InputError(
            where, fmt::format("the stoichiometry of '{}' is negative; move it to the other side", name));
      Expr& sum = counts[symbols_.counter_of(species).value()];
      sum = sum ? make(Op::kAdd, {sum, count}) : count;
    }
    return counts;
  }

  // False for the usual laws, which are 0 without a reactant. A guard cannot read uncertain constants.
  [[nodiscard]] Expr negative_without(const std::map<int, Expr>& reactants, const Expr& rate) const {
    std::vector<Expr> factors{literal(1)};
    for (const Expr& factor : operands_of(Op::kMultiply, rate)) {
      if (factor->has_variable && factor->has_parameter) return boolean(false);
      if (!factor->has_parameter) factors.push_back(factor);
    }
    const Expr law = make(Op::kMultiply, std::move(factors));
    std::vector<Range> amounts;
    for (const auto& entry : reactants) {
      amounts.resize(model_.variables.size(), {0, std::numeric_limits<int>::max()});
      const Range any = std::exchange(amounts[entry.first], {0, 0});
      if (range_of(law, model_, {}, amounts).low < 0) return make(Op::kLess, {law, literal(0)});
      amounts[entry.first] = any;
    }
    return boolean(false);
  }

  void add_reaction(const std::string& name, const std::vector<Network::Participant>& reactants,
                    const std::vector<Network::Participant>& products, const Expr& law,
                    const Location& where) {
    std::map<int, Expr> gains = counts_of(products);
    std::vector<Expr> needs{boolean(true)};
    const std::map<int, Expr> losses = counts_of(reactants);
    for (const auto& [variable, count] : losses) {
      needs.push_back(make(Op::kGreaterEqual, {current(variable), count}, where));
      const Expr loss = make(Op::kNegate, {count});
      gains[variable] = gains.contains(variable) ? make(Op::kAdd, {gains.at(variable), loss}) : loss;
    }
    const Expr has_reactants = make(Op::kAnd, std::move(needs), where);
    GuardedChange transition{has_reactants};
    NetChange& change = changes_.emplace_back();
    for (const auto& [variable, gain] : gains) {
      if (is_literal(gain, 0)) continue;
      transition.values[variable] = {variable, make(Op::kAdd, {current(variable), gain}, where), where};
      is_literal(gain) ? static_cast<void>(change[variable] = gain->number)
                       : static_cast<void>(erratic_.insert(variable));
    }
    const int action = add_action(name);
    const Expr rate = profiles_.without_time(real_product(symbols_.molecules(), symbols_.number(law)), name);
    add_commands(action, rate, events_->outcomes(transition), where);
    // A law that is negative is an error, also where the reactants have run out.
    if (const Expr negative = negative_without(losses, rate); !is_literal(negative, 0))
      add_commands(action, rate,
                   std::array{GuardedChange{make(Op::kAnd, {make(Op::kNot, {has_reactants}), negative})}},
                   where);
    model_.rewards.push_back({.name = name, .transition_items = {{action, boolean(true), literal(1)}}});
  }

  void add_clock(const NetworkEvents::Clock& clock) {
    const int v = clock.variable;
    const Variable& variable = model_.variables[v];
    const int action = add_action(variable.name);
    model_.schedule.actions.push_back({.action = action, .times = clock.instants, .where = variable.where});
    erratic_.insert(v);
    for (int passed = 0; passed < std::ssize(clock.instants); ++passed) {
      const Expr before = literal(passed, Type::kInt), after = literal(passed + 1, Type::kInt);
      const GuardedChange tick{make(Op::kEqual, {current(v), before}), {{v, {v, after, variable.where}}}};
      add_commands(action, literal(1), events_->outcomes(tick, {{v, {v, before}}}), variable.where);
    }
  }

  const Network& network_;
  ParsedModel parsed_;
  Model& model_ = parsed_.model;
  SymbolTable symbols_;
  TimeProfiles profiles_;
  std::optional<NetworkEvents> events_;
  std::vector<NetChange> changes_;
  std::set<int> erratic_;
};

}  // namespace

ParsedModel model_of_network(const Network& network, const Overrides& overrides,
                             std::optional<double> molecules, const Notify& notify) {
  return NetworkBuilder(network, overrides, scale_of(network, molecules, notify)).build();
}

}  // namespace ratebound
