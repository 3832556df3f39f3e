#include "parsers/jani/automaton_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace ratebound {
namespace {

constexpr double kProbabilitySlack = 1e-9;

Expr wrapped(const JsonValue& owner, std::string_view member, const JaniScope& scope, Type type,
             const char* role, Expr absent) {
  const JsonValue* wrapper = owner.find(member);
  if (wrapper == nullptr) return absent;
  wrapper->allow_only({"exp"});
  return ExpressionReader().read(wrapper->at("exp"), scope, type, role);
}

Expr constant_member(const JsonValue& owner, std::string_view member, const JaniScope& scope, Type type) {
  const JsonValue* json = owner.kind == JsonValue::Kind::kObject ? owner.find(member) : nullptr;
  // The specification writes null for a variable that may start with any value.
  if (json == nullptr || (json->kind == JsonValue::Kind::kNull && member == "initial-value")) return nullptr;
  Expr value = ExpressionReader().read(*json, scope, type, fmt::format("\"{}\"", member));
  if (value->has_variable) json->fail(fmt::format("\"{}\" must be constant", member));
  return value;
}

Expr required(const Expr& condition, const Expr& value, std::string message, const Location& where) {
  if (is_literal(condition, 1)) return value;
  return make(
      Node{.op = Op::kRequire, .name = std::move(message), .operands = {condition, value}, .where = where});
}

}  // namespace

void JaniNetwork::declare_variables(const JsonValue& owner, JaniScope& scope, const std::string& prefix) {
  Model& model = parsed.model;
  for (const JsonValue* json : owner.list("variables")) {
    json->allow_only({"name", "type", "transient", "initial-value"});
    const JsonValue &name = json->at("name"), &declared = json->at("type");
    const Type type = jani_base_type(declared);
    const Expr initial = constant_member(*json, "initial-value", scope, type);
    if (json->flag("transient")) {
      if (!initial) json->fail("a transient variable needs an \"initial-value\"");
      scope.declare(name, {.transient = static_cast<int>(transient_values.size()), .type = type});
      model.transient_defaults.push_back(initial);
      transient_values.push_back(initial);
      transient_is_set.push_back(boolean(false));
      continue;
    }
    if (type == Type::kReal)
      declared.fail(fmt::format("the real state variable '{}' is not supported", name.text()));
    std::string unique = name.text();
    while (model.names.contains(unique)) unique.insert(0, prefix + "_");
    const Expr variable = model.names[unique] =
        reference(Op::kVariable, static_cast<int>(model.variables.size()), type, unique);
    model.variables.push_back({unique, type, constant_member(declared, "lower-bound", scope, type),
                               constant_member(declared, "upper-bound", scope, type), initial, name.where});
    scope.declare(name, {.in_state = variable, .type = type});
  }
}

void JaniNetwork::restrict_initial(const JsonValue& owner, const JaniScope& scope) {
  initial_conditions.push_back(
      wrapped(owner, "restrict-initial", scope, Type::kBool, "the initial condition", boolean(true)));
}

void JaniNetwork::settle_transients(JaniScope& scope) const {
  for (auto& [name, symbol] : scope.symbols) {
    if (symbol.transient >= 0) symbol.in_state = transient_values[symbol.transient];
  }
}

int JaniNetwork::action(const JsonValue* name) const {
  if (name == nullptr) return kSilent;
  const auto found = actions.find(name->text());
  if (found == actions.end()) name->fail(fmt::format("unknown action '{}'", name->text()));
  return found->second;
}

AutomatonReader::AutomatonReader(JaniNetwork& network, const JsonValue& automaton, const std::string& name)
    : network_(network), automaton_(automaton), name_(name), scope_{.parent = &network.globals} {
  automaton.allow_only(
      {"name", "variables", "restrict-initial", "locations", "initial-locations", "edges", "functions"});
  scope_.declare_functions(automaton);
  read_locations();
  network.declare_variables(automaton, scope_, name);
  network.restrict_initial(automaton, scope_);
  read_transient_values();
}

void AutomatonReader::read_locations() {
  for (const JsonValue* json : automaton_.at("locations").items()) {
    json->allow_only({"name", "transient-values"});
    if (!locations_.emplace(json->at("name").text(), static_cast<int>(locations_.size())).second) {
      json->fail(fmt::format("the location '{}' is already defined", json->at("name").text()));
    }
  }
  const JsonValue& initial = automaton_.at("initial-locations");
  if (initial.items().empty()) initial.fail("expected at least one initial location");
  Model& model = network_.parsed.model;
  location_ = literal(0, Type::kInt);
  if (locations_.size() > 1) {
    const std::string name = name_ + ".location";
    location_ = reference(Op::kVariable, static_cast<int>(model.variables.size()), Type::kInt, name);
    const Expr only =
        initial.items().size() == 1 ? literal(location(*initial.items()[0]), Type::kInt) : nullptr;
    model.variables.push_back({name, Type::kInt, literal(0, Type::kInt),
                               literal(static_cast<double>(locations_.size() - 1), Type::kInt), only,
                               initial.where});
  }
  std::vector<Expr> choices;
  for (const JsonValue* name : initial.items()) choices.push_back(at_location(location(*name)));
  network_.initial_conditions.push_back(make(Op::kOr, std::move(choices), initial.where));
}

int AutomatonReader::location(const JsonValue& name) const {
  const auto found = locations_.find(name.text());
  if (found == locations_.end()) name.fail(fmt::format("unknown location '{}'", name.text()));
  return found->second;
}

Expr AutomatonReader::at_location(int number) const {
  return make(Op::kEqual, {location_, literal(number, Type::kInt)});
}

// A binary search, so that thousands of locations make a shallow expression.
Expr AutomatonReader::by_location(std::span<const std::pair<int, Expr>> values, const Expr& otherwise) const {
  if (values.size() == 1)
    return make(Op::kIf, {at_location(values[0].first), values[0].second, otherwise},
                values[0].second->where);
  const std::size_t half = values.size() / 2;
  return make(Op::kIf,
              {make(Op::kLess, {location_, literal(values[half].first, Type::kInt)}),
               by_location(values.first(half), otherwise), by_location(values.subspan(half), otherwise)});
}

void AutomatonReader::read_transient_values() {
  std::map<int, std::vector<std::pair<int, Expr>>> values;
  for (const JsonValue* json : automaton_.at("locations").items()) {
    const int number = location(json->at("name"));
    for (const JsonValue* entry : json->list("transient-values")) {
      entry->allow_only({"ref", "value"});
      const JaniSymbol& symbol = scope_.symbol(entry->at("ref"));
      if (symbol.transient < 0) entry->fail(fmt::format("'{}' is not transient", entry->at("ref").text()));
      auto& given = values[symbol.transient];
      if (!given.empty() && given.back().first == number)
        entry->fail("this location gives the variable two values");
      given.emplace_back(
          number, ExpressionReader().read(entry->at("value"), scope_, symbol.type, "a transient value"));
    }
  }
  for (auto& [transient, given] : values) {
    Expr &value = network_.transient_values[transient], &is_set = network_.transient_is_set[transient];
    const Location where = given[0].second->where;
    const Expr here = by_location(given, network_.parsed.model.transient_defaults[transient]);
    for (auto& entry : given) entry.second = boolean(true);
    const Expr is_set_here = by_location(given, boolean(false));
    const Expr alone = make(Op::kNot, {make(Op::kAnd, {is_set, is_set_here})});
    value = required(alone, make(Op::kIf, {is_set, value, here}, where),
                     "two automata give this transient variable a value", where);
    is_set = make(Op::kOr, {is_set, is_set_here});
  }
}

// Assignments of a higher "index" see the results of the lower ones, which substitution achieves.
void AutomatonReader::read_assignments(const JsonValue& destination, bool synchronises, Branch& branch) {
  std::map<double, std::vector<const JsonValue*>> levels;
  for (const JsonValue* json : destination.list("assignments")) {
    json->allow_only({"ref", "value", "index"});
    const JsonValue* index = json->find("index");
    if (index != nullptr && index->kind != JsonValue::Kind::kInteger) index->fail("expected an integer here");
    if (index != nullptr && index->number != 0 && synchronises) {
      index->fail("an assignment \"index\" on an edge with an action is not supported");
    }
    levels[index == nullptr ? 0 : index->number].push_back(json);
  }
  std::map<const JaniSymbol*, Assignment> done;
  ExpressionReader reader;
  reader.meaning = [&](const JaniSymbol& symbol) {
    if (done.contains(&symbol)) return done.at(&symbol).value;
    return symbol.transient >= 0 ? network_.parsed.model.transient_defaults[symbol.transient] : nullptr;
  };
  for (const auto& level : levels) {
    std::map<const JaniSymbol*, Assignment> now;
    for (const JsonValue* json : level.second) {
      const JsonValue& target = json->at("ref");
      if (target.kind == JsonValue::Kind::kObject)
        target.fail("assigning to an array element or a member is not supported");
      const JaniSymbol& symbol = scope_.symbol(target);
      if (symbol.transient < 0 && symbol.in_state->op != Op::kVariable)
        target.fail(fmt::format("'{}' is no variable", target.text()));
      const Expr value = reader.read(json->at("value"), scope_, symbol.type,
                                     fmt::format("the new value of '{}'", target.text()));
      const int index = symbol.transient >= 0 ? symbol.transient : symbol.in_state->index;
      if (!now.emplace(&symbol, Assignment{index, value, json->where}).second)
        target.fail(fmt::format("'{}' is assigned twice", target.text()));
    }
    now.merge(done);
    done = std::move(now);
  }
  for (const auto& [symbol, assignment] : done)
    (symbol->transient >= 0 ? branch.transients : branch.assignments).push_back(assignment);
  std::ranges::sort(branch.assignments, {}, &Assignment::variable);
}

Command AutomatonReader::command(const JsonValue& edge) {
  edge.allow_only({"location", "action", "rate", "guard", "destinations"});
  const Expr guard = wrapped(edge, "guard", scope_, Type::kBool, "a guard", boolean(true));
  Command command{network_.action(edge.find("action")),
                  make(Op::kAnd, {at_location(location(edge.at("location"))), guard}, edge.where),
                  {},
                  edge.where};
  // Converters leave the rate off the passive side of a synchronisation.
  const bool may_lack_rate = command.action != kSilent || network_.is_automaton;
  const Expr rate =
      wrapped(edge, "rate", scope_, Type::kReal, "a rate", may_lack_rate ? literal(1) : nullptr);
  const int immediate_edge = edge.find("rate") == nullptr ? network_.next_immediate_edge() : 0;
  if (!rate) edge.fail("an edge of a ctmc needs a \"rate\"");
  std::vector<Expr> total{literal(-1)};
  for (const JsonValue* json : edge.at("destinations").items()) {
    json->allow_only({"location", "probability", "assignments"});
    Branch& branch =
        command.branches.emplace_back(Branch{.where = edge.where, .immediate_edge = immediate_edge});
    total.push_back(wrapped(*json, "probability", scope_, Type::kReal, "a probability", literal(1)));
    read_assignments(*json, command.action != kSilent, branch);
    const int target = location(json->at("location"));
    if (!is_literal(location_))
      branch.assignments.push_back({location_->index, literal(target, Type::kInt), json->where});
  }
  if (command.branches.empty()) edge.fail("an edge needs a destination");
  const Expr adds_up =
      make(Op::kLessEqual, {make(Op::kAbs, {make(Op::kAdd, total)}), literal(kProbabilitySlack)});
  total[1] = required(adds_up, total[1], "the probabilities of this edge's destinations do not add up to 1",
                      edge.where);
  for (std::size_t i = 0; i < command.branches.size(); ++i) {
    const Expr product = make(Op::kMultiply, {rate, total[i + 1]}, edge.where);
    // A probability is often written as a share of the rate, and is 0/0 where that vanishes.
    command.branches[i].rate =
        is_literal(total[i + 1])
            ? product
            : make(Op::kIf, {make(Op::kEqual, {rate, literal(0)}), literal(0), product}, edge.where);
  }
  return command;
}

Module AutomatonReader::read_edges(const JsonValue& element) {
  network_.settle_transients(scope_);
  Module module{.name = name_};
  for (const JsonValue* edge : automaton_.at("edges").items()) module.commands.push_back(command(*edge));
  // An input-enabled action loops, at rate 1, wherever no edge offers it.
  std::set<int> inputs;
  for (const JsonValue* name : element.list("input-enable")) inputs.insert(network_.action(name));
  for (const int action : inputs) {
    std::vector<Expr> offered;
    for (const Command& command : module.commands) {
      if (command.action == action) offered.push_back(command.guard);
    }
    offered.push_back(boolean(false));
    module.commands.push_back(
        {action,
         make(Op::kNot, {make(Op::kOr, offered)}),
         {{.rate = literal(1), .where = element.where, .immediate_edge = network_.next_immediate_edge()}},
         element.where});
  }
  return module;
}

}  // namespace ratebound
