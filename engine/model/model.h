// A network of guarded commands: what PRISM and JANI files both become.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "engine/model/schedule.h"

namespace ratebound {

inline constexpr int kSilent = -1;  // The action of an unlabelled or hidden command.

struct Variable {
  std::string name;
  Type type = Type::kInt;  // kInt or kBool.
  Expr low, high;          // Null for a Boolean, and for a side on which an integer is unbounded.
  Expr initial;            // Null: every value in the range that Model::initial_states allows.
  Location where;
  // Nothing reads it, so it keeps its initial value; see partial/unread_variables.h.
  bool is_dropped = false;
};

struct Assignment {
  int variable = 0;
  Expr value;  // Reads the state before the transition.
  Location where;
};

struct Branch {
  Expr rate;
  std::vector<Assignment> assignments;
  std::vector<Assignment> transients;  // `variable` indexes Model::transient_defaults.
  Location where;
  // In a Markov automaton, the number from 1 of its edge if that has no rate. `rate` is then a probability.
  int immediate_edge = 0;
};

struct Command {
  int action = kSilent;  // A silent command fires alone; any other only through a Synchronisation.
  Expr guard;
  std::vector<Branch> branches;
  Location where;
};

struct Module {
  std::string name;
  std::vector<Command> commands;
};

// One enabled branch of each participant fire together, at the product of their rates.
struct Synchronisation {
  struct Participant {
    int module = 0;
    int action = 0;
  };
  std::vector<Participant> participants;
  int action = kSilent;  // What rewards see.
};

struct RewardItem {
  int action = kSilent;  // For transition items only.
  Expr guard, value;     // Read in the source state.
};

struct RewardStructure {
  std::string name;
  std::vector<RewardItem> state_items;       // Earned per unit of time.
  std::vector<RewardItem> transition_items;  // Earned per transition with the item's action.
  Expr per_transition;                       // Earned on every transition; may read kTransient. May be null.
  bool is_internal = false;                  // Made for one property, and so not listed to users.
  Expr entered;  // If not null, `per_transition` is earned only from a state without it to one with it.
  bool is_flow = false;  // Of a fault tree: I=t reads the rate at which its transitions earn.
};

// In place of a model's own initial states: each has the values of all fields of a state.
struct StartDistribution {
  std::vector<std::vector<std::int64_t>> states;
  std::vector<double> weights;  // They add up to 1.
};

struct Model {
  std::vector<Variable> variables;
  std::vector<std::string> actions;
  std::vector<Module> modules;
  std::vector<Synchronisation> synchronisations;
  std::vector<Expr> transient_defaults;
  Expr initial_states;  // Restricts the combinations of initial values. May be null.
  std::shared_ptr<const StartDistribution> start;  // Null, except after likelihood/restart.h.
  std::vector<RewardStructure> rewards;
  Schedule schedule;

  // What a property may mention.
  std::map<std::string, Expr> names;  // Variables, constants and formulas.
  std::map<std::string, Expr> labels;
};

[[nodiscard]] inline bool is_unbounded(const Variable& variable) {
  return variable.type == Type::kInt && (!variable.low || !variable.high);
}
[[nodiscard]] bool has_unbounded_variable(const Model& model);
[[nodiscard]] bool has_immediate_edges(const Model& model);

// For the rate `value` of a command with this action, which is negative or else not finite.
[[nodiscard]] std::string bad_rate_message(const Model& model, int action, bool is_finite,
                                           std::string_view value);

// Where an expression stands, which decides what a parameter in it can change.
enum class Role {
  kStructure,  // A range, guard, update or initial condition: it shapes the graph.
  kRate,
  kReward,
  kTransient,  // A value of a transient variable, which only a per_transition reward reads.
  kSchedule,
  kDefinition,  // A name or label, which matters only once a property uses it.
};

// Calls `visitor` on every expression of the model that is not null.
void for_each_expression(Model& model, const std::function<void(Expr&, Role)>& visitor);
void for_each_expression(RewardStructure& reward, const std::function<void(Expr&)>& visitor);

}  // namespace ratebound
