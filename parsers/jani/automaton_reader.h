// One instance of a JANI automaton, as a module. Its location becomes a variable, unless it has only one.
#pragma once

#include "parsers/jani/expression_reader.h"
#include "parsers/text/parsed_model.h"

namespace ratebound {

// What the parts of a JANI model share while it is read.
struct JaniNetwork {
  ParsedModel parsed;
  JaniScope globals;
  std::map<std::string, int> actions;
  std::vector<Expr> initial_conditions;
  std::vector<Expr> transient_values;  // In a state, by transient variable.
  std::vector<Expr> transient_is_set;  // Where some automaton's location gives it that value.
  bool is_automaton = false;           // A Markov automaton, whose edges without a rate take no time.
  int immediate_edges = 0;

  [[nodiscard]] int next_immediate_edge() { return is_automaton ? ++immediate_edges : 0; }

  // `prefix` makes a local name unique in messages and properties.
  void declare_variables(const JsonValue& owner, JaniScope& scope, const std::string& prefix);
  void restrict_initial(const JsonValue& owner, const JaniScope& scope);
  // Once all locations are read, gives the scope's transient variables their meaning in a state.
  void settle_transients(JaniScope& scope) const;
  [[nodiscard]] int action(const JsonValue* name) const;  // kSilent for null.
};

class AutomatonReader {
 public:
  // Declares its variables and reads its locations.
  AutomatonReader(JaniNetwork& network, const JsonValue& automaton, const std::string& name);

  // Guards may read transient variables, so all automata must have been constructed first.
  [[nodiscard]] Module read_edges(const JsonValue& element);

 private:
  void read_locations();
  void read_transient_values();
  [[nodiscard]] int location(const JsonValue& name) const;
  [[nodiscard]] Expr at_location(int number) const;
  [[nodiscard]] Expr by_location(std::span<const std::pair<int, Expr>> values, const Expr& otherwise) const;
  [[nodiscard]] Command command(const JsonValue& edge);
  void read_assignments(const JsonValue& destination, bool synchronises, Branch& branch);

  JaniNetwork& network_;
  const JsonValue& automaton_;
  std::string name_;
  JaniScope scope_;
  std::map<std::string, int> locations_;
  Expr location_;  // The variable; the literal 0 if there is one location.
};

}  // namespace ratebound
