#include "parsers/jani/jani_parser.h"

#include <fmt/format.h>

#include "engine/model/limits.h"
#include "parsers/jani/automaton_reader.h"
#include "parsers/jani/property_reader.h"

namespace ratebound {
namespace {

// Properties are read only once selected, so this outlives the parser.
struct JaniFile {
  explicit JaniFile(const Source& source) : tree(source) {}
  JsonTree tree;
  JaniNetwork network;
};

void check_header(const JsonValue& root) {
  const JsonValue &version = root.at("jani-version"), &type = root.at("type");
  if (version.kind != JsonValue::Kind::kInteger || version.number != 1)
    version.fail("only \"jani-version\" 1 is supported");
  if (type.text() != "ctmc" && type.text() != "ma")
    type.fail(
        fmt::format("the model type '{}' is not supported, only ctmc, and ma without choices", type.text()));
  // A feature matters only where it is used, and is refused there.
  root.allow_only({"jani-version", "name", "metadata", "type", "features", "actions", "constants",
                   "variables", "restrict-initial", "properties", "automata", "system", "functions"});
}

Expr within_bounds(Expr value, const JsonValue& constant, const JaniScope& scope) {
  const JsonValue& type = constant.at("type");
  for (const auto& [member, op] :
       {std::pair("lower-bound", Op::kGreaterEqual), {"upper-bound", Op::kLessEqual}}) {
    const JsonValue* bound = type.kind == JsonValue::Kind::kObject ? type.find(member) : nullptr;
    if (bound == nullptr) continue;
    value = make(
        Node{.op = Op::kRequire,
             .name = fmt::format("the constant '{}' is beyond its {}", constant.at("name").text(), member),
             .operands = {make(op, {value, ExpressionReader().read(*bound, scope)}), value},
             .where = bound->where});
  }
  return value;
}

void declare_constants(const JsonValue& root, const Overrides& overrides, JaniNetwork& network) {
  for (const JsonValue* json : root.list("constants")) {
    json->allow_only({"name", "type", "value"});
    const JsonValue& name = json->at("name");
    const Type type = jani_base_type(json->at("type"));
    Expr value =
        reference(Op::kParameter, static_cast<int>(network.parsed.constants.size()), type, name.text());
    if (const JsonValue* given = json->find("value")) {
      value = ExpressionReader().read(*given, network.globals, type,
                                      fmt::format("the constant '{}'", name.text()));
      value = overrides.apply({name.text(), type, name.where}, std::move(value), network.parsed.constants);
    } else {
      network.parsed.constants.push_back({name.text(), type, name.where});
      value = overrides.with_profiles(name.text(), std::move(value));
    }
    value = network.parsed.model.names[name.text()] = within_bounds(value, *json, network.globals);
    network.globals.declare(name, {.in_state = value, .type = type});
  }
}

void read_automata(const JsonValue& root, JaniNetwork& network) {
  std::map<std::string, const JsonValue*> automata;
  for (const JsonValue* json : root.at("automata").items()) {
    if (!automata.emplace(json->at("name").text(), json).second)
      json->fail("another automaton has the same name");
  }
  const JsonValue& elements = root.at("system").at("elements");
  if (elements.items().empty()) elements.fail("expected at least one automaton in the system");
  std::deque<AutomatonReader> readers;
  std::map<std::string, std::size_t> instances;
  std::size_t repeated_edges = 0;
  for (const JsonValue* element : elements.items()) {
    element->allow_only({"automaton", "input-enable"});
    const std::string& name = element->at("automaton").text();
    if (!automata.contains(name)) element->fail(fmt::format("unknown automaton '{}'", name));
    const std::size_t instance = ++instances[name];
    if (instance > 1 && (repeated_edges += automata[name]->list("edges").size() +
                                           automata[name]->list("locations").size()) > kMaxSynchronisations) {
      throw LimitError(fmt::format("{}: repeated automata exceed the expansion limit of {} edges",
                                   to_string(element->where), kMaxSynchronisations));
    }
    readers.emplace_back(network, *automata[name],
                         instance == 1 ? name : fmt::format("{}#{}", name, instance));
  }
  network.settle_transients(network.globals);
  for (std::size_t i = 0; i < readers.size(); ++i)
    network.parsed.model.modules.push_back(readers[i].read_edges(*elements.items()[i]));
}

void read_synchronisations(const JsonValue& system, JaniNetwork& network) {
  system.allow_only({"elements", "syncs"});
  Model& model = network.parsed.model;
  for (const JsonValue* json : system.list("syncs")) {
    json->allow_only({"synchronise", "result"});
    const std::vector<const JsonValue*>& actions = json->at("synchronise").items();
    if (actions.size() != model.modules.size()) {
      json->fail(fmt::format("this vector has {} entries, but the system has {} elements", actions.size(),
                             model.modules.size()));
    }
    Synchronisation& vector =
        model.synchronisations.emplace_back(Synchronisation{.action = network.action(json->find("result"))});
    for (std::size_t i = 0; i < actions.size(); ++i) {
      if (actions[i]->kind != JsonValue::Kind::kNull)
        vector.participants.push_back({static_cast<int>(i), network.action(actions[i])});
    }
    if (vector.participants.empty()) json->fail("this vector names no action");
  }
}

void expose_transients(const JsonValue& root, JaniNetwork& network) {
  Model& model = network.parsed.model;
  for (const JsonValue* json : root.list("variables")) {
    const std::string& name = json->at("name").text();
    const JaniSymbol& symbol = network.globals.symbols.at(name);
    if (symbol.transient < 0) continue;
    model.names.emplace(name, symbol.in_state);
    if (symbol.type == Type::kBool) {
      model.labels[name] = symbol.in_state;
      continue;
    }
    model.rewards.push_back(
        {.name = name,
         .state_items = {{.guard = boolean(true), .value = symbol.in_state}},
         .per_transition = reference(Op::kTransient, symbol.transient, symbol.type, name, json->where)});
  }
}

}  // namespace

ParsedModel parse_jani(const Source& source, const Overrides& overrides) {
  const auto file = std::make_shared<JaniFile>(source);
  const JsonValue& root = file->tree.root();
  JaniNetwork& network = file->network;
  Model& model = network.parsed.model;
  check_header(root);
  network.is_automaton = root.at("type").text() == "ma";
  for (const JsonValue* json : root.list("actions")) {
    json->allow_only({"name"});
    if (!network.actions.emplace(json->at("name").text(), static_cast<int>(model.actions.size())).second) {
      json->fail("another action has the same name");
    }
    model.actions.push_back(json->at("name").text());
  }
  network.globals.declare_functions(root);
  declare_constants(root, overrides, network);
  network.declare_variables(root, network.globals, "global");
  network.restrict_initial(root, network.globals);
  read_automata(root, network);
  read_synchronisations(root.at("system"), network);
  expose_transients(root, network);
  model.initial_states = make(Op::kAnd, network.initial_conditions, root.where);

  ParsedModel parsed = std::move(network.parsed);
  for (const JsonValue* json : root.list("properties")) {
    json->allow_only({"name", "expression"});
    const auto formula = [file, json](Model& target) {
      return read_jani_property(json->at("expression"), file->network.globals, target);
    };
    parsed.properties.push_back({json->at("name").text(), json->at("name").text(), formula});
  }
  return parsed;
}

}  // namespace ratebound
