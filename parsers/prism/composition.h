// Flattens PRISM's process algebra into the list of ways in which modules fire together.
#pragma once

#include "engine/model/model.h"
#include "parsers/prism/model_syntax.h"

namespace ratebound {

// Numbers the actions in Model::actions.
class ActionTable {
 public:
  explicit ActionTable(std::vector<std::string>& names) : names_(names) {}

  // kSilent for "".
  int add(const std::string& name);
  // Throws InputError if nothing has added the action.
  [[nodiscard]] int find(const NameAt& action) const;

 private:
  std::vector<std::string>& names_;
  std::map<std::string, int> numbers_{{"", kSilent}};
};

// Without a system, all modules run in parallel and synchronise on the actions that they share.
// Throws InputError unless a system names each module once.
[[nodiscard]] std::vector<Synchronisation> compose(const std::vector<Module>& modules,
                                                   const std::optional<SystemSyntax>& system,
                                                   ActionTable& actions);

}  // namespace ratebound
