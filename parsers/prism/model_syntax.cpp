#include "parsers/prism/model_syntax.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

namespace ratebound {
namespace {

constexpr std::array<std::string_view, 17> kOtherModelTypes{
    "dtmc",  "probabilistic", "mdp",   "nondeterministic",
    "pta",   "pomdp",         "popta", "ma",
    "smg",   "lts",           "ctmdp", "idtmc",
    "imdp",  "csg",           "tptg",  "stpg",
    "ipomdp"};
constexpr std::array<std::string_view, 5> kOtherModelsWords{"clock", "invariant", "observables", "observable",
                                                            "player"};

class ModelParser {
 public:
  explicit ModelParser(const Source& source) : tokens_(source) {}

  ModelSyntax parse() {
    const Location start = tokens_.where();
    while (!tokens_.at(TokenKind::kEnd)) declaration();
    if (!is_ctmc_) {
      throw InputError(start,
                       "expected the keyword 'ctmc'; without a model type, PRISM reads a model as an mdp");
    }
    if (model_.modules.empty()) tokens_.fail("a module");
    return std::move(model_);
  }

 private:
  void declaration() {
    const Location start = tokens_.where();
    if (std::ranges::count(kOtherModelTypes, tokens_.peek().text) > 0) {
      throw InputError(start,
                       fmt::format("the model type '{}' is not supported, only ctmc", tokens_.peek().text));
    }
    if (tokens_.accept("ctmc") || tokens_.accept("stochastic")) {
      is_ctmc_ = true;
    } else if (std::optional<Definition> definition = parse_definition(tokens_, parser_)) {
      model_.definitions.push_back(std::move(*definition));
    } else if (tokens_.accept("global")) {
      model_.globals.push_back(variable());
    } else if (tokens_.accept("module")) {
      model_.modules.push_back(module());
    } else if (tokens_.accept("rewards")) {
      model_.rewards.push_back(rewards());
    } else if (tokens_.accept("init")) {
      if (model_.initial_states) throw InputError(start, "a model can have only one init ... endinit");
      model_.initial_states = parser_.expression();
      tokens_.expect("endinit");
    } else if (tokens_.accept("system")) {
      if (model_.system) throw InputError(start, "more than one system ... endsystem is not supported");
      if (tokens_.at(TokenKind::kString)) tokens_.take();
      model_.system = composition(0);
      tokens_.expect("endsystem");
    } else {
      fail("ctmc, const, formula, label, global, module, rewards, init or system");
    }
  }

  [[noreturn]] void fail(std::string_view expected) const {
    if (std::ranges::count(kOtherModelsWords, tokens_.peek().text) > 0) {
      throw InputError(tokens_.where(), fmt::format("'{}' is not supported in a ctmc", tokens_.peek().text));
    }
    tokens_.fail(expected);
  }

  NameAt name(std::string_view what) {
    const Location where = tokens_.where();
    return {tokens_.expect_name(what), where};
  }

  Variable variable() {
    const NameAt declared = name("a variable's name");
    Variable variable{.name = declared.name, .where = declared.where};
    tokens_.expect(":");
    if (tokens_.accept("[")) {
      variable.low = parser_.expression();
      tokens_.expect("..");
      variable.high = parser_.expression();
      tokens_.expect("]");
    } else if (tokens_.accept("bool")) {
      variable.type = Type::kBool;
    } else if (!tokens_.accept("int")) {
      fail("a range such as [0..9], bool or int");
    }
    if (tokens_.accept("init")) variable.initial = parser_.expression();
    tokens_.expect(";");
    return variable;
  }

  ModuleSyntax module() {
    ModuleSyntax module{.name = name("the module's name")};
    if (tokens_.accept("=")) {
      module.base = name("the name of the module to rename");
      tokens_.expect("[");
      do {
        const NameAt old = name("a name to replace");
        tokens_.expect("=");
        if (!module.renamed.emplace(old.name, tokens_.expect_name("its new name")).second) {
          throw InputError(old.where, fmt::format("'{}' is renamed twice", old.name));
        }
      } while (tokens_.accept(","));
      tokens_.expect("]");
      tokens_.expect("endmodule");
      return module;
    }
    while (!tokens_.accept("endmodule")) {
      if (tokens_.at("[") || tokens_.at("<")) {
        module.commands.push_back(command());
      } else if (tokens_.at(":", 1)) {
        module.variables.push_back(variable());
      } else {
        fail("a variable, a command or 'endmodule'");
      }
    }
    return module;
  }

  // Storm also takes <action> for [action].
  NameAt action() {
    NameAt action{.where = tokens_.where()};
    const bool angled = tokens_.take().text == "<";
    if (tokens_.at(TokenKind::kName)) action = name("an action");
    tokens_.expect(angled ? ">" : "]");
    return action;
  }

  CommandSyntax command() {
    CommandSyntax command{.action = action(), .guard = parser_.expression()};
    tokens_.expect("->");
    do {
      command.branches.push_back(branch());
    } while (tokens_.accept("+"));
    tokens_.expect(";");
    return command;
  }

  BranchSyntax branch() {
    BranchSyntax branch{.where = tokens_.where()};
    if (tokens_.at("[")) throw InputError(branch.where, "interval rates are not supported; use a parameter");
    if ((tokens_.at("(") && tokens_.at("'", 2)) || (tokens_.at("true") && tokens_.at(";", 1))) {
      branch.rate = literal(1, Type::kReal, branch.where);
    } else {
      branch.rate = parser_.expression();
      tokens_.expect(":");
    }
    if (tokens_.accept("true")) return branch;
    do {
      if (!tokens_.accept("(")) tokens_.fail("an update such as (x'=x+1), or true");
      NameAt target = name("a variable");
      tokens_.expect("'");
      tokens_.expect("=");
      branch.assignments.emplace_back(std::move(target), parser_.expression());
      tokens_.expect(")");
    } while (tokens_.accept("&"));
    return branch;
  }

  RewardSyntax rewards() {
    RewardSyntax rewards{.name = {.where = tokens_.where()}};
    if (tokens_.at(TokenKind::kString)) rewards.name.name = tokens_.expect_string("a name");
    while (!tokens_.accept("endrewards")) {
      if (tokens_.at(TokenKind::kEnd)) tokens_.fail("'endrewards'");
      RewardItemSyntax& item = rewards.items.emplace_back();
      if (tokens_.at("[")) item.action = action();
      item.guard = parser_.expression();
      tokens_.expect(":");
      item.value = parser_.expression();
      tokens_.expect(";");
    }
    return rewards;
  }

  // PRISM's manual ranks the parallel operators alike, but its parser binds |[a]| most tightly, then ||, then
  // |||. It has no rule for a ||| after a ||.
  SystemSyntax composition(std::size_t depth) {
    SystemSyntax first = parallel(depth);
    if (!tokens_.at("|||")) return first;
    SystemSyntax system = around(std::move(first), SystemSyntax::Kind::kRestricted);
    while (tokens_.accept("|||")) system.operands.push_back(parallel(depth));
    return system;
  }

  SystemSyntax parallel(std::size_t depth) {
    SystemSyntax first = restricted(depth);
    if (!tokens_.at("||")) return first;
    SystemSyntax system = around(std::move(first), SystemSyntax::Kind::kParallel);
    while (tokens_.accept("||")) system.operands.push_back(restricted(depth));
    if (tokens_.at("|||")) {
      throw InputError(tokens_.where(),
                       "'|||' after '||' needs brackets; write (A || B) ||| C or A || (B ||| C)");
    }
    return system;
  }

  // PRISM takes just two operands. More are as clear if all synchronise on the same actions.
  SystemSyntax restricted(std::size_t depth) {
    SystemSyntax first = relabelled(depth);
    if (!tokens_.at("|")) return first;
    SystemSyntax system = around(std::move(first), SystemSyntax::Kind::kRestricted);
    std::set<std::string> previous;
    while (tokens_.at("|")) {
      const Location where = tokens_.where();
      tokens_.take();
      tokens_.expect("[");
      std::set<std::string> listed;
      do {
        listed.insert(system.actions.emplace_back(name("an action"), "").first.name);
      } while (tokens_.accept(","));
      tokens_.expect("]");
      tokens_.expect("|");
      if (!previous.empty() && listed != previous) {
        throw InputError(where,
                         "synchronising on other actions needs brackets; write (A |[a]| B) |[b]| C or "
                         "A |[a]| (B |[b]| C)");
      }
      previous = std::move(listed);
      system.operands.push_back(relabelled(depth));
    }
    return system;
  }

  SystemSyntax relabelled(std::size_t depth) {
    check_nesting(++depth, tokens_.where());
    SystemSyntax system;
    if (tokens_.accept("(")) {
      system = composition(depth);
      tokens_.expect(")");
    } else {
      system.name = name("a module's name");
    }
    while (tokens_.at("/") || tokens_.at("{")) {
      check_nesting(++depth, tokens_.where());
      system = around(std::move(system), SystemSyntax::Kind::kRelabel);
      const bool hides = tokens_.accept("/");
      tokens_.expect("{");
      do {
        system.actions.emplace_back(name("an action"), "");
        if (hides) continue;
        if (!tokens_.accept("<") || !tokens_.accept("-")) tokens_.fail("'<-'");
        system.actions.back().second = tokens_.expect_name("the action's new name");
      } while (tokens_.accept(","));
      tokens_.expect("}");
    }
    return system;
  }

  SystemSyntax around(SystemSyntax first, SystemSyntax::Kind kind) {
    // Wrapping deepens a tree that is already built, which the depth of the descent does not see.
    check_nesting(++system_operators_, tokens_.where());
    SystemSyntax system{.kind = kind, .name = {.where = tokens_.where()}};
    system.operands.push_back(std::move(first));
    return system;
  }

  Tokens tokens_;
  ExpressionParser parser_{tokens_};
  ModelSyntax model_;
  bool is_ctmc_ = false;
  std::size_t system_operators_ = 0;
};

}  // namespace

ModelSyntax parse_model_syntax(const Source& source) { return ModelParser(source).parse(); }

}  // namespace ratebound
