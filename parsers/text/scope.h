// Turns syntax into typed expressions: looks names up, expands formulas and applies a module's renaming.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/model/problem.h"
#include "parsers/text/expression_parser.h"
#include "parsers/text/overrides.h"

namespace ratebound {

// `const`, `formula` or `label`, in a model or a property file.
struct Definition {
  enum class Kind { kConstant, kFormula, kLabel, kProperty };
  Kind kind = Kind::kConstant;
  std::string name;
  Type type = Type::kInt;  // Of a constant.
  Expr body;               // Null for an undefined constant.
  Location where;

  // Whether its uses are written in double quotes.
  [[nodiscard]] bool is_quoted() const { return kind == Kind::kLabel || kind == Kind::kProperty; }
};

// Parses a definition if one starts here.
[[nodiscard]] std::optional<Definition> parse_definition(Tokens& tokens, ExpressionParser& parser);

struct Renaming {
  std::map<std::string, std::string> names;
  std::map<std::string, Expr> formulas;  // As expanded under this renaming.

  [[nodiscard]] const std::string& apply(const std::string& name) const;
};

class Scope {
 public:
  // Resolved definitions go into the model's names and labels; undefined and overridden constants
  // into `constants`.
  Scope(Model& model, std::vector<Parameter>& constants, Overrides overrides = {})
      : model_(model), constants_(constants), overrides_(std::move(overrides)) {}

  // Definitions may come in any order: each is resolved when first used. Throws InputError for a second one.
  void define(const Definition& definition);
  void define_variable(const Variable& variable, int index);
  [[nodiscard]] bool has_name(const std::string& name) const;

  [[nodiscard]] Expr resolve(const Expr& syntax, Renaming* renaming = nullptr);
  // Resolves what nothing has used, for its errors and for later scopes.
  void resolve_definition(const Definition& definition);

 private:
  struct Pending {
    Definition definition;
    bool resolving = false;
  };

  Expr look_up_name(const Node& node, Renaming* renaming);
  Expr look_up_label(const Node& node);
  Expr expand(Pending& pending, Renaming* renaming);
  [[nodiscard]] int reward_for(const Expr& earned);
  [[nodiscard]] int reward_index(const Node& query);

  Model& model_;
  std::vector<Parameter>& constants_;
  Overrides overrides_;
  std::map<std::string, Pending> names_, labels_;
  std::size_t depth_ = 0;
};

}  // namespace ratebound
