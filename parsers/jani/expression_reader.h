// JANI's expressions. Function calls are inlined, and a transient variable becomes what it stands for.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "engine/model/expression.h"
#include "parsers/text/json_tree.h"

namespace ratebound {

struct JaniSymbol {
  Expr in_state;  // What the name means in a state. Null for a transient variable until its locations are
                  // read.
  int transient = -1;  // Its index, for a transient variable.
  Type type = Type::kReal;
  bool is_argument = false;  // Of a function call, and so already read under the current meaning.
};

// The names of the model, of one automaton's instance, or of one function call.
struct JaniScope {
  const JaniScope* parent = nullptr;
  std::map<std::string, JaniSymbol> symbols;
  std::map<std::string, const JsonValue*> functions;

  void declare(const JsonValue& name, const JaniSymbol& symbol);
  void declare_functions(const JsonValue& owner);
  [[nodiscard]] const JaniSymbol& symbol(const JsonValue& name) const;
};

class ExpressionReader {
 public:
  // Both may be empty. `meaning` can give a symbol another meaning than `in_state`, by returning one.
  // `other_operator` reads what is no plain operator.
  std::function<Expr(const JaniSymbol&)> meaning;
  std::function<Expr(const JsonValue&)> other_operator;

  [[nodiscard]] Expr read(const JsonValue& json, const JaniScope& scope);
  // The same, as a value of the given type; `role` names it in a type error.
  [[nodiscard]] Expr read(const JsonValue& json, const JaniScope& scope, Type type, const std::string& role);

 private:
  Expr name(const JsonValue& json, const JaniScope& scope) const;
  Expr operation(const JsonValue& json, const JaniScope& scope);
  Expr binary(const JsonValue& json, Op op, const JaniScope& scope);
  Expr call(const JsonValue& json, const JaniScope& scope);

  std::size_t depth_ = 0, calls_open_ = 0, inlined_ = 0;
};

// The basic type of a type's description. Refuses clocks, arrays and the like by name.
[[nodiscard]] Type jani_base_type(const JsonValue& type);

}  // namespace ratebound
