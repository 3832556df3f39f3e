#include "parsers/text/scope.h"

#include <fmt/format.h>
#include <algorithm>

#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

template <class... Maps>
std::vector<std::string> keys(const Maps&... maps) {
  std::vector<std::string> names;
  const auto collect = [&](const auto& map) {
    for (const auto& entry : map) names.push_back(entry.first);
  };
  (collect(maps), ...);
  return names;
}

Type constant_type(Tokens& tokens) {
  if (!tokens.at(TokenKind::kName, 1)) return Type::kInt;
  if (tokens.accept("bool")) return Type::kBool;
  if (tokens.accept("double") || tokens.accept("rate") || tokens.accept("prob")) return Type::kReal;
  if (!tokens.accept("int")) tokens.fail("int, double or bool");
  return Type::kInt;
}

}  // namespace

std::optional<Definition> parse_definition(Tokens& tokens, ExpressionParser& parser) {
  Definition definition;
  const bool old_keyword = (tokens.at("rate") || tokens.at("prob")) && tokens.at(TokenKind::kName, 1);
  if (old_keyword || tokens.accept("const")) {
    definition.type = constant_type(tokens);
  } else if (tokens.accept("formula")) {
    definition.kind = Definition::Kind::kFormula;
  } else if (tokens.accept("label")) {
    definition.kind = Definition::Kind::kLabel;
  } else {
    return std::nullopt;
  }
  definition.where = tokens.where();
  definition.name = definition.kind == Definition::Kind::kLabel ? tokens.expect_string("the label's name")
                                                                : tokens.expect_name("a name");
  if (definition.kind != Definition::Kind::kConstant || !tokens.at(";")) {
    tokens.expect("=");
    definition.body = parser.expression();
  }
  tokens.expect(";");
  return definition;
}

const std::string& Renaming::apply(const std::string& name) const {
  const auto found = names.find(name);
  return found == names.end() ? name : found->second;
}

bool Scope::has_name(const std::string& name) const {
  return names_.contains(name) || model_.names.contains(name);
}

void Scope::define(const Definition& definition) {
  const std::string& name = definition.name;
  if (definition.is_quoted()) {
    const bool taken = model_.labels.contains(name) || name == "init" || name == "deadlock";
    // A property may share a label's name. The label is then the one that the name refers to.
    if (taken && definition.kind == Definition::Kind::kProperty) return;
    if (taken || !labels_.emplace(name, Pending{definition}).second) {
      throw InputError(definition.where, fmt::format("\"{}\" is already defined", name));
    }
  } else if (has_name(name) || name == "true" || name == "false") {
    throw InputError(definition.where, fmt::format("'{}' is already defined", name));
  } else if (definition.body) {
    names_.emplace(name, Pending{definition});
  } else {
    model_.names[name] = overrides_.with_profiles(
        name, reference(Op::kParameter, static_cast<int>(constants_.size()), definition.type, name));
    constants_.push_back({name, definition.type, definition.where});
  }
}

void Scope::define_variable(const Variable& variable, int index) {
  if (has_name(variable.name)) {
    throw InputError(variable.where, fmt::format("'{}' is already defined", variable.name));
  }
  model_.names[variable.name] = reference(Op::kVariable, index, variable.type, variable.name);
}

void Scope::resolve_definition(const Definition& definition) {
  const Node use{.name = definition.name, .where = definition.where};
  definition.is_quoted() ? look_up_label(use) : look_up_name(use, nullptr);
}

Expr Scope::expand(Pending& pending, Renaming* renaming) {
  const Definition& definition = pending.definition;
  if (pending.resolving) {
    throw InputError(definition.where, fmt::format("the definition of '{}' is cyclic", definition.name));
  }
  pending.resolving = true;
  Expr value = resolve(definition.body, renaming);
  pending.resolving = false;
  if (definition.kind == Definition::Kind::kLabel) return require_type(value, Type::kBool, "a label");
  if (definition.kind != Definition::Kind::kConstant) return value;
  if (value->has_variable || value->has_query) {
    throw InputError(definition.where,
                     fmt::format("the constant '{}' depends on the state", definition.name));
  }
  value = require_type(value, definition.type, fmt::format("the constant '{}'", definition.name));
  return overrides_.apply({definition.name, definition.type, definition.where}, std::move(value), constants_);
}

Expr Scope::look_up_name(const Node& node, Renaming* renaming) {
  auto pending = names_.find(node.name);
  if (renaming != nullptr && pending != names_.end() &&
      pending->second.definition.kind == Definition::Kind::kFormula) {
    // Formulas are expanded first, so the renaming reaches into them.
    Expr& expanded = renaming->formulas[node.name];
    if (!expanded) expanded = expand(pending->second, renaming);
    return expanded;
  }
  const std::string& name = renaming != nullptr ? renaming->apply(node.name) : node.name;
  if (const auto known = model_.names.find(name); known != model_.names.end())
    return known->second->op == Op::kUnsupported ? make(*known->second) : known->second;
  pending = names_.find(name);
  if (pending == names_.end()) {
    const bool is_label = labels_.contains(name) || model_.labels.contains(name);
    throw InputError(node.where, fmt::format("unknown name '{}'{}", name,
                                             is_label ? "; a label is written in double quotes"
                                                      : did_you_mean(name, keys(model_.names, names_))));
  }
  return model_.names[name] = expand(pending->second, nullptr);
}

Expr Scope::look_up_label(const Node& node) {
  if (node.name == "init") return make(Op::kInitial, {}, node.where);
  if (node.name == "deadlock") return make(Op::kDeadlock, {}, node.where);
  if (const auto known = model_.labels.find(node.name); known != model_.labels.end()) return known->second;
  const auto pending = labels_.find(node.name);
  if (pending == labels_.end()) {
    throw InputError(node.where, fmt::format("unknown label \"{}\"{}", node.name,
                                             did_you_mean(node.name, keys(model_.labels, labels_))));
  }
  return model_.labels[node.name] = expand(pending->second, nullptr);
}

// A structure of its own for what a state expression or entries() earns. Alike ones share it.
int Scope::reward_for(const Expr& earned) {
  const bool counts_entries = earned->op == Op::kEntries;
  const Expr& value = counts_entries ? earned->operands[0] : earned;
  if (value->has_query) throw InputError(value->where, "a reward must depend on the variables alone");
  std::vector<RewardStructure>& rewards = model_.rewards;
  RewardStructure own{.name = '{' + to_string(earned) + '}', .is_internal = true};
  const auto known = std::ranges::find(rewards, own.name, &RewardStructure::name);
  if (known != rewards.end()) return static_cast<int>(known - rewards.begin());
  if (counts_entries) {
    own.per_transition = literal(1);
    own.entered = value;
  } else {
    own.state_items = {value->type == Type::kBool ? RewardItem{kSilent, value, literal(1)}
                                                  : RewardItem{kSilent, boolean(true),
                                                               require_type(value, Type::kReal, "a reward")}};
  }
  rewards.push_back(std::move(own));
  return static_cast<int>(rewards.size()) - 1;
}

// In syntax, a reward query has a name, or else as a last operand a position or what it earns.
int Scope::reward_index(const Node& query) {
  std::vector<std::string> names;
  for (const RewardStructure& reward : model_.rewards) {
    if (!query.name.empty() && reward.name == query.name)
      return static_cast<int>(&reward - model_.rewards.data());
    if (!reward.is_internal) names.push_back(reward.name);
  }
  if (query.name.empty()) {
    const Expr given = resolve(query.operands.back());
    if (given->type != Type::kInt || given->has_variable) return reward_for(given);
    if (!is_literal(given))
      throw InputError(given->where, "a reward structure's index must be a known number");
    if (given->number >= 1 && given->number <= static_cast<double>(names.size()))
      return static_cast<int>(given->number) - 1;
    throw InputError(query.where,
                     fmt::format("there is no reward structure {}: the model has {}, counted from 1",
                                 given->number, names.size()));
  }
  if (labels_.contains(query.name) || model_.labels.contains(query.name))
    return reward_for(look_up_label(query));
  std::ranges::copy(keys(model_.labels), std::back_inserter(names));
  throw InputError(query.where, fmt::format("unknown reward structure or label \"{}\"{}", query.name,
                                            did_you_mean(query.name, names)));
}

Expr Scope::resolve(const Expr& syntax, Renaming* renaming) {
  if (is_literal(syntax)) return syntax;
  const NestingGuard guard(depth_, syntax->where);
  if (syntax->op == Op::kName) return placed_at(look_up_name(*syntax, renaming), syntax->where);
  if (syntax->op == Op::kLabel) return placed_at(look_up_label(*syntax), syntax->where);
  Node node = *syntax;
  if (is_reward_query(node.op) && node.index != kTimeReward) {
    node.index = reward_index(node);
    node.operands.pop_back();
  }
  for (Expr& operand : node.operands) {
    operand = resolve(operand, renaming);
    if (node.op == Op::kModulo) operand = require_type(operand, Type::kInt, "an argument of mod");
  }
  return make(std::move(node));
}

}  // namespace ratebound
