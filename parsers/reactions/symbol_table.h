// Decides what each symbol of a network becomes in the model, and resolves formulas accordingly.
//
// A species that reactions change is a variable, and what nothing changes is a constant. What only events
// change is a variable too: the number of its current setting, or else its value, which must then be whole.
#pragma once

#include <array>
#include <map>
#include <set>

#include "parsers/reactions/network.h"
#include "parsers/text/parsed_model.h"

namespace ratebound {

// How many molecules one unit of substance is.
struct AmountScale {
  double molecules = 1;
  bool rounds = false;  // Otherwise an amount must be whole.
};

// The products and quotients of reals, without factors of 1.
[[nodiscard]] Expr real_product(const Expr& a, const Expr& b);
[[nodiscard]] Expr real_quotient(const Expr& a, const Expr& b);

// As an integer, which is an error about `what` wherever the value is not whole.
[[nodiscard]] Expr whole_number(const Expr& value, const std::string& what, const Location& where);

// All of it throws InputError.
class SymbolTable {
 public:
  enum class When { kAtStart, kAlways };

  // Adds the variables to the model. The arguments must outlive this.
  SymbolTable(const Network& network, const Overrides& overrides, AmountScale scale, ParsedModel& parsed);

  [[nodiscard]] Expr number(const Expr& formula, When when = When::kAlways);
  [[nodiscard]] Expr truth(const Expr& formula);
  [[nodiscard]] const Expr& molecules() const { return molecules_; }

  // What a property means by the symbol: for a species, its molecules.
  [[nodiscard]] Expr shown(const Network::Symbol& symbol, When when = When::kAlways);
  // The molecules that the file gives a species, before any rounding. Null if it gives none.
  [[nodiscard]] Expr given_molecules(const Network::Symbol& species);
  [[nodiscard]] const Network::Symbol& symbol(const std::string& name, const Location& where) const;
  // Whether it is a parameter with a rule.
  [[nodiscard]] bool has_rule(const std::string& name) const;
  // Nothing unless the symbol is a variable that holds its molecules or its value.
  [[nodiscard]] std::optional<int> counter_of(const Network::Symbol& symbol) const;
  [[nodiscard]] Assignment assignment(const Network::Change& change);

  // Whether the symbol's caption can serve as a second name.
  [[nodiscard]] bool has_alias(const Network::Symbol& symbol) const;
  // This name, with underscores added if it is taken.
  [[nodiscard]] std::string fresh_name(std::string name);

 private:
  struct Entry {
    const Network::Symbol* symbol = nullptr;  // Or else `law`, for the name of a reaction.
    Expr law;
    bool reacts = false;
    std::vector<std::pair<const Network::Event*, const Network::Change*>> changes;
    int variable = -1;
    bool has_settings = false;
    std::array<Expr, 2> shown;  // By When.
    std::array<bool, 2> is_resolving{};
  };

  [[nodiscard]] Entry& entry(const std::string& name, const Location& where);
  [[nodiscard]] std::set<std::string> names_read(std::vector<Expr> formulas, When when) const;
  [[nodiscard]] bool is_setting(const Network::Event& event, const Network::Change& change);
  void add_variable(Entry& own);
  [[nodiscard]] Expr resolve(const Expr& formula, When when);
  [[nodiscard]] Expr shown(Entry& own, When when);
  [[nodiscard]] Expr at_start(const Entry& own);
  [[nodiscard]] Expr at_any_time(Entry& own);
  [[nodiscard]] Expr constant(const Network::Symbol& symbol, const std::string& suffix, Type type,
                              const Expr& value);
  [[nodiscard]] Expr unit(const Network::Symbol& symbol, const std::string& compartment, When when);
  [[nodiscard]] Expr counted(const Network::Symbol& symbol, const Expr& value, const Location& where) const;

  const Overrides& overrides_;
  Overrides without_vary_;
  bool rounds_;
  Expr molecules_;
  ParsedModel& parsed_;
  std::map<std::string, Entry> entries_;
  std::set<std::string> taken_;
  std::map<std::string, int> captions_;  // How many symbols have each.
  std::set<std::string> structural_;     // What amounts at the start, stoichiometries and triggers read.
  std::size_t depth_ = 0;
};

}  // namespace ratebound
