#include "parsers/prism/composition.h"

#include <fmt/format.h>

#include <set>

#include "engine/model/limits.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

using Participants = std::vector<Synchronisation::Participant>;
// For each action in a process's alphabet, the ways to perform it. There may be none: the action is blocked.
using Process = std::map<int, std::vector<Participants>>;

Process module_process(const Module& module, int index) {
  Process process;
  for (const Command& command : module.commands) {
    if (command.action != kSilent) process[command.action] = {{{index, command.action}}};
  }
  return process;
}

std::vector<Participants> together(std::vector<Participants> left, const std::vector<Participants>& right) {
  if (right.size() == 1) {  // The usual case, in place.
    for (Participants& way : left) way.insert(way.end(), right[0].begin(), right[0].end());
    return left;
  }
  if (left.size() * right.size() > kMaxSynchronisations) {
    throw LimitError(
        fmt::format("the system exceeds the limit of {} synchronisations", kMaxSynchronisations));
  }
  std::vector<Participants> ways;
  for (const Participants& first : left) {
    for (const Participants& second : right) {
      Participants& way = ways.emplace_back(first);
      way.insert(way.end(), second.begin(), second.end());
    }
  }
  return ways;
}

// Adds `right` to `left`, synchronising on `only`, or on all shared actions if that is null.
// The alphabet becomes the union of the two: listing an action does not add it.
void join(Process& left, Process right, const std::set<int>* only) {
  if (only != nullptr) {
    for (const int action : *only) {
      if (!left.contains(action) && !right.contains(action)) continue;
      left.try_emplace(action);
      right.try_emplace(action);
    }
  }
  for (const auto& [action, ways] : right) {
    const bool shared = only != nullptr ? only->contains(action) : action != kSilent && left.contains(action);
    std::vector<Participants>& joined = left[action];
    if (shared) {
      joined = together(std::move(joined), ways);
    } else {
      joined.insert(joined.end(), ways.begin(), ways.end());
    }
  }
}

class Composer {
 public:
  Composer(const std::vector<Module>& modules, ActionTable& actions) : modules_(modules), actions_(actions) {
    for (const Module& module : modules) unused_.emplace(module.name, static_cast<int>(unused_.size()));
  }

  Process whole(const SystemSyntax& system) {
    add_new_names(system);
    Process result = process(system);
    if (!unused_.empty()) {
      throw InputError(system.name.where,
                       fmt::format("the module '{}' is missing from the system", unused_.begin()->first));
    }
    return result;
  }

 private:
  // An action that a renaming introduces may be listed anywhere in the system, also before it.
  void add_new_names(const SystemSyntax& system) {
    for (const SystemSyntax& operand : system.operands) add_new_names(operand);
    for (const auto& entry : system.actions) actions_.add(entry.second);
  }

  Process process(const SystemSyntax& system) {
    if (system.kind == SystemSyntax::Kind::kModule) return module(system.name);
    std::vector<Process> operands;
    for (const SystemSyntax& operand : system.operands) operands.push_back(process(operand));
    if (system.kind == SystemSyntax::Kind::kRelabel) return relabel(operands[0], system);
    std::set<int> only;
    for (const auto& entry : system.actions) only.insert(actions_.find(entry.first));
    for (std::size_t i = 1; i < operands.size(); ++i) {
      join(operands[0], std::move(operands[i]),
           system.kind == SystemSyntax::Kind::kParallel ? nullptr : &only);
    }
    return std::move(operands[0]);
  }

  Process module(const NameAt& name) {
    const auto entry = unused_.extract(name.name);
    if (!entry) {
      throw InputError(name.where,
                       fmt::format("'{}' is no module, or appears twice in the system", name.name));
    }
    return module_process(modules_[entry.mapped()], entry.mapped());
  }

  Process relabel(const Process& inner, const SystemSyntax& system) {
    std::map<int, int> renamed;
    for (const auto& [from, to] : system.actions) {
      const int old = actions_.find(from);
      if (!renamed.emplace(old, actions_.add(to)).second) {
        throw InputError(from.where, fmt::format("the action '{}' is listed twice", from.name));
      }
    }
    Process result;
    for (const auto& [action, ways] : inner) {
      std::vector<Participants>& target = result[renamed.contains(action) ? renamed[action] : action];
      target.insert(target.end(), ways.begin(), ways.end());
    }
    return result;
  }

  const std::vector<Module>& modules_;
  ActionTable& actions_;
  std::map<std::string, int> unused_;
};

}  // namespace

int ActionTable::add(const std::string& name) {
  const auto [entry, added] = numbers_.emplace(name, static_cast<int>(names_.size()));
  if (added) names_.push_back(name);
  return entry->second;
}

int ActionTable::find(const NameAt& action) const {
  const auto entry = numbers_.find(action.name);
  if (entry == numbers_.end()) {
    throw InputError(action.where,
                     fmt::format("unknown action '{}'{}", action.name, did_you_mean(action.name, names_)));
  }
  return entry->second;
}

std::vector<Synchronisation> compose(const std::vector<Module>& modules,
                                     const std::optional<SystemSyntax>& system, ActionTable& actions) {
  Process process;
  if (system) {
    process = Composer(modules, actions).whole(*system);
  } else {
    for (std::size_t i = 0; i < modules.size(); ++i) {
      join(process, module_process(modules[i], static_cast<int>(i)), nullptr);
    }
  }
  std::vector<Synchronisation> synchronisations;
  for (auto& [action, ways] : process) {
    for (Participants& way : ways) synchronisations.push_back({std::move(way), action});
  }
  return synchronisations;
}

}  // namespace ratebound
