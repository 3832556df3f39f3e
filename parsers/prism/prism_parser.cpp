#include "parsers/prism/prism_parser.h"

#include <fmt/format.h>

#include <set>

#include "parsers/prism/composition.h"
#include "parsers/prism/model_syntax.h"
#include "parsers/prism/renaming_limit.h"

namespace ratebound {
namespace {

constexpr int kGlobal = -1;

// A module's text and the renaming under which it is read.
struct ModuleInstance {
  const ModuleSyntax* text = nullptr;
  Renaming renaming;

  Renaming* names() { return renaming.names.empty() ? nullptr : &renaming; }
};

class ModelBuilder {
 public:
  ModelBuilder(ModelSyntax syntax, const Overrides& overrides)
      : syntax_(std::move(syntax)), scope_(model_, parsed_.constants, overrides) {}

  ParsedModel build() {
    for (const Definition& definition : syntax_.definitions) scope_.define(definition);
    instantiate_modules();
    declare_variables();
    for (const Definition& definition : syntax_.definitions) scope_.resolve_definition(definition);
    for (std::size_t i = 0; i < model_.variables.size(); ++i) resolve_variable(i);
    if (syntax_.initial_states) {
      model_.initial_states = typed(syntax_.initial_states, Type::kBool, "the initial condition");
    }
    for (std::size_t i = 0; i < instances_.size(); ++i) {
      for (const CommandSyntax& text : instances_[i].text->commands) {
        model_.modules[i].commands.push_back(command(text, static_cast<int>(i)));
      }
    }
    model_.synchronisations = compose(model_.modules, syntax_.system, actions_);
    for (const RewardSyntax& text : syntax_.rewards) model_.rewards.push_back(reward(text));
    return std::move(parsed_);
  }

 private:
  Renaming* renaming_of(int module) { return module == kGlobal ? nullptr : instances_[module].names(); }

  Expr typed(const Expr& syntax, Type type, const std::string& role, int module = kGlobal) {
    return require_type(scope_.resolve(syntax, renaming_of(module)), type, role);
  }

  void instantiate_modules() {
    std::map<std::string, const ModuleSyntax*> by_name;
    for (const ModuleSyntax& module : syntax_.modules) {
      if (!by_name.emplace(module.name.name, &module).second) {
        throw InputError(module.name.where,
                         fmt::format("the module '{}' is already defined", module.name.name));
      }
    }
    for (const ModuleSyntax& module : syntax_.modules) {
      model_.modules.push_back({.name = module.name.name});
      if (module.base.name.empty()) {
        instances_.push_back({&module});
        continue;
      }
      const auto base = by_name.find(module.base.name);
      if (base == by_name.end() || !base->second->base.name.empty()) {
        throw InputError(module.base.where,
                         fmt::format("'{}' is no module with a text of its own to rename", module.base.name));
      }
      for (const Variable& variable : base->second->variables) {
        if (!module.renamed.contains(variable.name)) {
          throw InputError(module.name.where, fmt::format("the module '{}' must rename the variable '{}'",
                                                          module.name.name, variable.name));
        }
      }
      instances_.push_back({base->second, {module.renamed}});
    }
    std::vector<const ModuleSyntax*> texts;
    for (const ModuleInstance& instance : instances_) texts.push_back(instance.text);
    check_renamed_size(syntax_, texts);
  }

  void declare_variables() {
    const auto declare = [&](Variable variable, int owner) {
      scope_.define_variable(variable, static_cast<int>(model_.variables.size()));
      model_.variables.push_back(std::move(variable));
      owners_.push_back(owner);
    };
    for (const Variable& variable : syntax_.globals) declare(variable, kGlobal);
    for (std::size_t i = 0; i < instances_.size(); ++i) {
      for (Variable variable : instances_[i].text->variables) {
        variable.name = std::string(instances_[i].renaming.apply(variable.name));
        if (instances_[i].names() != nullptr) variable.where = syntax_.modules[i].name.where;
        declare(std::move(variable), static_cast<int>(i));
      }
    }
  }

  void resolve_variable(std::size_t index) {
    Variable& variable = model_.variables[index];
    if (variable.initial && syntax_.initial_states) {
      throw InputError(
          variable.initial->where,
          fmt::format("'{}' cannot have an initial value beside init ... endinit", variable.name));
    }
    for (Expr* part : {&variable.low, &variable.high, &variable.initial}) {
      if (!*part) continue;
      const Location where = (*part)->where;
      const std::string role = fmt::format("the range and initial value of '{}'", variable.name);
      *part = typed(*part, variable.type, role, owners_[index]);
      if ((*part)->has_variable) throw InputError(where, role + " must be constant");
    }
    if (!variable.initial && !syntax_.initial_states) {
      variable.initial = variable.low ? variable.low : literal(0, variable.type);
    }
  }

  Assignment assignment(const NameAt& target, const Expr& value, int module) {
    const Expr name = make_untyped(Node{.op = Op::kName, .name = target.name, .where = target.where});
    const Expr variable = scope_.resolve(name, renaming_of(module));
    if (variable->op != Op::kVariable || variable->name != instances_[module].renaming.apply(target.name)) {
      throw InputError(target.where,
                       fmt::format("'{}' is no variable, so it cannot be updated", target.name));
    }
    const int owner = owners_[variable->index];
    if (owner != kGlobal && owner != module) {
      throw InputError(target.where,
                       fmt::format("the module '{}' cannot update '{}', which belongs to '{}'",
                                   model_.modules[module].name, variable->name, model_.modules[owner].name));
    }
    const std::string role = fmt::format("the new value of '{}'", variable->name);
    return {variable->index, typed(value, variable->type, role, module), target.where};
  }

  Command command(const CommandSyntax& text, int module) {
    Command command{.action = actions_.add(instances_[module].renaming.apply(text.action.name)),
                    .guard = typed(text.guard, Type::kBool, "a guard", module),
                    .where = text.action.where};
    for (const BranchSyntax& written : text.branches) {
      Branch branch{.rate = typed(written.rate, Type::kReal, "a rate", module), .where = written.where};
      std::set<int> updated;
      for (const auto& [target, value] : written.assignments) {
        branch.assignments.push_back(assignment(target, value, module));
        if (!updated.insert(branch.assignments.back().variable).second) {
          throw InputError(target.where, fmt::format("'{}' is updated twice", target.name));
        }
      }
      command.branches.push_back(std::move(branch));
    }
    return command;
  }

  RewardStructure reward(const RewardSyntax& text) {
    if (!text.name.name.empty() && !reward_names_.insert(text.name.name).second) {
      throw InputError(text.name.where,
                       fmt::format("the reward structure \"{}\" is already defined", text.name.name));
    }
    RewardStructure structure{.name = text.name.name};
    for (const RewardItemSyntax& item : text.items) {
      (item.action ? structure.transition_items : structure.state_items)
          .push_back({.action = item.action ? actions_.find(*item.action) : kSilent,
                      .guard = typed(item.guard, Type::kBool, "a reward's guard"),
                      .value = typed(item.value, Type::kReal, "a reward")});
    }
    return structure;
  }

  ModelSyntax syntax_;
  ParsedModel parsed_;
  Model& model_ = parsed_.model;
  Scope scope_;
  ActionTable actions_{model_.actions};
  std::vector<ModuleInstance> instances_;
  std::vector<int> owners_;  // The module of each variable.
  std::set<std::string> reward_names_;
};

}  // namespace

ParsedModel parse_prism(const Source& source, const Overrides& overrides) {
  return ModelBuilder(parse_model_syntax(source), overrides).build();
}

}  // namespace ratebound
