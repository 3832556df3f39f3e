// Folds a network's events into the transitions that trigger them.
//
// An event happens when its trigger turns true, and takes no time. So a transition splits into one
// outcome for each set of events that it can set off, with a guard that says which. A trigger that reads
// the time reads a *clock* instead: a variable that counts the instants that have passed, and that a
// timed action advances.
#pragma once

#include "parsers/reactions/symbol_table.h"

namespace ratebound {

using NewValues = std::map<int, Assignment>;  // By variable. They read the state before the transition.

struct GuardedChange {
  Expr guard;
  NewValues values;
};

// All of it throws InputError, or LimitError where too many events can happen together.
class NetworkEvents {
 public:
  struct Clock {
    int variable = 0;
    std::vector<Expr> instants;  // Ascending.
  };

  // Adds the clocks' variables to the model.
  NetworkEvents(const Network& network, SymbolTable& symbols, Model& model);

  [[nodiscard]] const std::vector<Clock>& clocks() const { return clocks_; }

  // The guards exclude each other, and together they are that of the transition, which may imply that some
  // variables have `known` values.
  [[nodiscard]] std::vector<GuardedChange> outcomes(const GuardedChange& transition,
                                                    const NewValues& known = {}) const;

  // Lets those events happen that are due before any time passes.
  void start(std::vector<Variable>& variables) const;

 private:
  struct Rule {
    const Network::Event* event = nullptr;
    Expr trigger;
    std::vector<Assignment> assignments;
    std::optional<double> priority;
    std::set<int> watched, written, touched;  // The variables of the trigger, the targets, and all it uses.
  };
  struct Due {
    std::size_t rule = 0;
    NewValues at_trigger;
  };
  // An outcome in the making.
  struct Cascade {
    GuardedChange outcome;
    std::vector<Expr> triggers;  // By rule: whether it held when last looked at.
    std::vector<Due> due;
    std::set<int> changed;  // Since then.
    std::size_t happened = 0;
  };

  void read_clocks(SymbolTable& symbols, Model& model);
  void look_at_triggers(Cascade cascade, std::size_t first, std::vector<GuardedChange>& out) const;
  void let_next_happen(Cascade cascade, std::vector<GuardedChange>& out) const;

  std::vector<Rule> rules_;  // By falling priority.
  std::vector<Clock> clocks_;
};

}  // namespace ratebound
