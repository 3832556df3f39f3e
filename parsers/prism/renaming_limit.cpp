#include "parsers/prism/renaming_limit.h"

#include <fmt/format.h>

#include <set>

#include "engine/model/limits.h"

namespace ratebound {
namespace {

using Formulas = std::map<std::string_view, const Node*>;

std::vector<const Node*> expressions_of(const ModuleSyntax& module) {
  std::vector<const Node*> parts;
  for (const Variable& variable : module.variables) {
    parts.insert(parts.end(), {variable.low.get(), variable.high.get(), variable.initial.get()});
  }
  for (const CommandSyntax& command : module.commands) {
    parts.push_back(command.guard.get());
    for (const BranchSyntax& branch : command.branches) {
      parts.push_back(branch.rate.get());
      for (const auto& assignment : branch.assignments) parts.push_back(assignment.second.get());
    }
  }
  std::erase(parts, nullptr);
  return parts;
}

// A formula counts once, since all its uses in one copy share its expansion.
std::size_t nodes_in_a_copy(const ModuleSyntax& module, const Formulas& formulas) {
  std::set<const Node*> expanded;
  std::size_t nodes = 0;
  for (std::vector<const Node*> pending = expressions_of(module); !pending.empty(); ++nodes) {
    const Node& node = *pending.back();
    pending.pop_back();
    for (const Expr& operand : node.operands) pending.push_back(operand.get());
    if (node.op != Op::kName) continue;
    const auto formula = formulas.find(node.name);
    if (formula != formulas.end() && expanded.insert(formula->second).second) {
      pending.push_back(formula->second);
    }
  }
  return nodes;
}

}  // namespace

void check_renamed_size(const ModelSyntax& model, std::span<const ModuleSyntax* const> texts) {
  Formulas formulas;
  for (const Definition& definition : model.definitions) {
    if (definition.kind != Definition::Kind::kFormula) continue;
    formulas.emplace(definition.name, definition.body.get());
  }
  std::map<const ModuleSyntax*, std::size_t> sizes;
  std::size_t total = 0;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    const ModuleSyntax& module = model.modules[i];
    if (texts[i] == &module) continue;
    const auto [size, is_new] = sizes.try_emplace(texts[i]);
    if (is_new) size->second = nodes_in_a_copy(*texts[i], formulas);
    total += size->second;
    if (total > kMaxRenamedSize) {
      throw LimitError(fmt::format(
          "{}: module renaming exceeds the expansion limit of {} operations; each copy of '{}' has {}",
          to_string(module.name.where), kMaxRenamedSize, module.base.name, size->second));
    }
  }
}

}  // namespace ratebound
