// A reaction network as it is written, in SBML or as text. Its expressions are syntax, with unresolved names.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/model/expression.h"

namespace ratebound {

inline constexpr double kAvogadro = 6.02214076e23;

// The time, until it has become a profile or an instant. What reads it has Node::has_transient.
[[nodiscard]] inline Expr network_time(const Location& where) {
  return reference(Op::kTransient, 0, Type::kReal, "time", where);
}

struct Network {
  struct Symbol {
    enum class Kind { kParameter, kCompartment, kSpecies };
    Kind kind = Kind::kParameter;
    std::string name;
    Location where;
    std::string caption;  // What an editor shows for it.
    Expr value;           // At the start. Null if there is none.
    Expr rule;            // If not null, it equals this at all times.

    // Of a species. Each of these compartments is empty if the species is an amount there.
    std::string concentration_in;  // In formulas.
    std::string value_in;          // In `value`.
    bool is_boundary = false;      // Reactions do not change it.
  };

  struct Participant {
    std::string species;
    Expr count;
    Location where;
  };
  enum class Reversible { kNo, kPerhaps, kYes };
  struct Reaction {
    std::string name;
    Location where;
    std::vector<Participant> reactants, products;
    Expr law;
    Reversible reversible = Reversible::kPerhaps;
  };

  struct Change {
    std::string symbol;
    Expr value;
    Location where;
  };
  // It happens when its trigger turns from false to true.
  struct Event {
    std::string name;
    Location where;
    Expr trigger;
    Expr delay;  // May be null.
    std::vector<Change> changes;
    bool fires_at_start = false;  // If the trigger holds there.
    // These three matter where several are triggered at once.
    Expr priority;                 // May be null.
    bool is_persistent = true;     // It happens even if another has made its trigger false again.
    bool reads_at_trigger = true;  // Its values are computed before any of the others happens.
  };

  std::vector<Symbol> symbols;
  std::vector<Reaction> reactions;
  std::vector<Event> events;
  std::optional<double> moles;  // In one unit of substance, if the file says that it counts in moles.
};

}  // namespace ratebound
