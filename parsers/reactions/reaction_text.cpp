#include "parsers/reactions/reaction_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <set>
#include <utility>

#include "parsers/reactions/math_reader.h"

namespace ratebound {
namespace {

using Text = std::string_view;
using SymbolKind = Network::Symbol::Kind;

// The longer ones come first.
constexpr auto kArrows = std::to_array<std::pair<Text, Network::Reversible>>({
    {"<->", Network::Reversible::kYes},
    {"<=>", Network::Reversible::kYes},
    {"⇌", Network::Reversible::kYes},
    {"-->", Network::Reversible::kPerhaps},
    {"->", Network::Reversible::kPerhaps},
    {"→", Network::Reversible::kPerhaps},
    {"=>", Network::Reversible::kNo},
});

// The same text, with spaces for its comments and notes and for line ends after a backslash.
// Strings are empty.
std::string without_remarks(const Source& source) {
  std::string text = source->text;
  constexpr auto kRemarks = std::to_array<std::pair<Text, Text>>(
      {{"#", "\n"}, {"//", "\n"}, {"/*", "*/"}, {"```", "```"}, {"\"", "\""}, {"\\\n", ""}, {"\u00a0", ""}});
  for (std::size_t at = 0; at < text.size(); ++at) {
    for (const auto& [open, close] : kRemarks) {
      if (!Text(text).substr(at).starts_with(open)) continue;
      const std::size_t found = text.find(close, at + open.size());
      if (found == std::string::npos && close != "\n") throw InputError({source, at}, "this is never closed");
      const std::size_t end = close == "\n" ? std::min(found, text.size()) : found + close.size();
      const bool is_string = open == "\"" || open == "```";
      text.replace(at, end - at, end - at, ' ');
      if (is_string) text[at] = '"';
      break;
    }
  }
  return text;
}

bool is_in_name(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
}

class ReactionTextReader {
 public:
  explicit ReactionTextReader(const Source& source) : source_(source), text_(without_remarks(source)) {}

  Network read(const Notify& receiver) {
    for (skip(" \t\n;"); at_ < text_.size(); skip(" \t\n;")) {
      statement();
      if (!at_end_of_statement()) fail("';' or the end of the line");
    }
    if (network_.reactions.empty())
      throw InputError(where(), "expected a reaction, such as 'A + B -> C; k*A*B'");
    declare_remaining_names();
    set_usual_values(receiver);
    return std::move(network_);
  }

 private:
  void skip(const char* letters = " \t") {
    at_ = std::min(text_.find_first_not_of(letters, at_), text_.size());
  }
  Text rest() {
    skip();
    return Text(text_).substr(at_);
  }
  Location where() {
    skip();
    return {source_, at_};
  }
  Text statement_ahead() { return rest().substr(0, rest().find_first_of(";\n")); }
  bool at_end_of_statement() { return rest().empty() || rest()[0] == ';' || rest()[0] == '\n'; }
  Text word_ahead() {
    const Text ahead = rest();
    return ahead.substr(0, std::ranges::find_if_not(ahead, is_in_name) - ahead.begin());
  }
  bool accept(Text wanted) {
    const bool is_there = is_in_name(wanted[0]) ? word_ahead() == wanted : rest().starts_with(wanted);
    if (is_there) at_ += wanted.size();
    return is_there;
  }
  [[noreturn]] void fail(Text expected) { throw InputError(where(), fmt::format("expected {}", expected)); }
  void expect(Text wanted) {
    if (!accept(wanted)) fail(fmt::format("'{}'", wanted));
  }
  std::string name(Text what) {
    const Text word = word_ahead();
    if (word.empty() || std::isdigit(static_cast<unsigned char>(word[0])) != 0) fail(what);
    at_ += word.size();
    return std::string(word);
  }
  // A keyword has a name after it, where a name has an operator.
  bool accept_keyword(Text keyword) {
    const std::size_t start = at_;
    if (accept(keyword) && (!word_ahead().empty() || rest().starts_with('$') || rest().starts_with('*')))
      return true;
    at_ = start;
    return false;
  }

  // It ends with the statement, or outside brackets at a comma, a colon or a word such as "after".
  std::string formula_text() {
    const std::size_t start = where().offset;
    for (int open = 0; !rest().empty() && rest()[0] != ';';) {
      const char letter = rest()[0];
      const Text word = word_ahead();
      if (open <= 0 && (letter == '\n' || letter == ',' || letter == ':' || word == "after" ||
                        word == "end" || word == "has"))
        break;
      open += letter == '(' ? 1 : letter == ')' ? -1 : 0;
      at_ += std::max<std::size_t>(word.size(), 1);
    }
    if (at_ == start) fail("a formula");
    return text_.substr(start, at_ - start);
  }
  Expr formula() {
    const Location start = where();
    return formulas_.emplace_back(math_.read(*MathReader::parse(formula_text(), start), start));
  }

  Network::Symbol& symbol(const std::string& its_name, const Location& place) {
    const auto [found, is_new] = positions_.try_emplace(its_name, network_.symbols.size());
    if (is_new) network_.symbols.push_back({.name = its_name, .where = place});
    return network_.symbols[found->second];
  }

  void statement() {
    const Text ahead = statement_ahead();
    if (accept_keyword("function")) return function();
    const bool opens_model = accept_keyword("model") || accept_keyword("module");
    if (opens_model && ahead.find('"') == Text::npos && std::exchange(has_model_, true))
      throw InputError(where(), "a second model is not supported; flatten the modules into one");
    if (accept_keyword("import") || word_ahead() == "import")
      throw InputError(where(), "an import is not supported; put all into one file");
    // Captions, annotations, units, layouts and interactions such as "A -| J" do not change the model.
    const bool is_attribute = std::isdigit(static_cast<unsigned char>(ahead[0])) == 0 &&
                              !word_ahead().empty() && rest().substr(word_ahead().size()).starts_with('.');
    const auto has = [&](Text part) { return ahead.find(part) != Text::npos; };
    if (opens_model || accept_keyword("unit") || has("\"") || is_attribute ||
        (!has("=") && !has(">") && (has(" -o ") || has("-|") || has(" -( "))))
      return skip_remark();
    if (accept("end")) return;
    const bool has_arrow = std::ranges::any_of(kArrows, [&](const auto& arrow) { return has(arrow.first); });
    const Location start = where();
    const std::string label = own_label();
    if (has_arrow) return reaction(label, start);
    if (at_event()) return event(label, start);
    if (!label.empty()) fail("a reaction or an event; modules are not supported");
    declarations();
  }

  // It goes on after a comma.
  void skip_remark() {
    for (bool goes_on = true; goes_on;) {
      const Text line = statement_ahead();
      at_ += line.size();
      goes_on = line.substr(0, line.find_last_not_of(" \t") + 1).ends_with(',');
      if (goes_on) skip(" \t\n");
    }
  }

  // As in "infection: ..." or "infection in town: ...".
  std::string own_label() {
    const std::size_t start = at_;
    std::string label(word_ahead());
    at_ += label.size();
    if (accept_keyword("in")) at_ += word_ahead().size();
    if (!label.empty() && !rest().starts_with(":=") && accept(":")) return label;
    at_ = start;
    return "";
  }

  bool at_event() {
    const std::size_t start = at_;
    if (accept("at") && !rest().starts_with('=') && !rest().starts_with(":=")) return true;
    at_ = start;
    return false;
  }

  void function() {
    const Location start = where();
    const std::string its_name = name("the function's name");
    std::string lambda = "lambda(";
    expect("(");
    while (!accept(")")) {
      lambda += name("an argument's name") + ',';
      accept(",");
    }
    skip(" \t\n");
    math_.define(its_name, *MathReader::parse(lambda + formula_text() + ')', start));
    skip(" \t\n;");
    expect("end");
  }

  std::vector<Network::Participant> side() {
    std::vector<Network::Participant> participants;
    const auto at_end = [&] {
      return at_end_of_statement() ||
             std::ranges::any_of(kArrows, [&](const auto& arrow) { return rest().starts_with(arrow.first); });
    };
    if (at_end() || accept("∅")) return participants;
    do {
      const Location start = where();
      double count = 1;
      if (!rest().empty() && std::isdigit(static_cast<unsigned char>(rest()[0])) != 0)
        at_ = std::from_chars(&text_[at_], text_.data() + text_.size(), count, std::chars_format::fixed).ptr -
              text_.data();
      if (count == 0 && at_end()) break;
      Expr times = literal(count, Type::kReal, start);
      accept("*");
      bool is_boundary = accept("$");
      std::string species = name("a species");
      if (count == 1 && !is_boundary && (!word_ahead().empty() || rest().starts_with('$'))) {  // As in "n P".
        times = formulas_.emplace_back(make_untyped(Node{.op = Op::kName, .name = species, .where = start}));
        is_boundary = accept("$");
        species = name("a species");
      }
      Network::Symbol& own = symbol(species, start);
      own.kind = SymbolKind::kSpecies;
      own.is_boundary |= is_boundary;
      participants.push_back({species, times, start});
    } while (accept("+"));
    return participants;
  }

  void reaction(const std::string& label, const Location& start) {
    Network::Reaction own{label.empty() ? fmt::format("_J{}", network_.reactions.size()) : label, start,
                          side()};
    const auto* arrow = std::ranges::find_if(kArrows, [&](const auto& each) { return accept(each.first); });
    if (arrow == kArrows.end()) fail("'+' or an arrow");
    own.reversible = arrow->second;
    own.products = side();
    if (!accept(";") || at_end_of_statement())
      fail("';' and then the rate of the reaction, as in 'A + B -> C; k*A*B'");
    own.law = formula();
    network_.reactions.push_back(std::move(own));
  }

  bool truth() {
    if (accept("true")) return true;
    if (!accept("false")) fail("true or false");
    return false;
  }

  void event(const std::string& label, const Location& start) {
    Network::Event own{label.empty() ? std::to_string(network_.events.size() + 1) : label, start, formula()};
    if (accept("after")) own.delay = std::exchange(own.trigger, formula());
    while (accept(",")) {
      const Location place = where();
      const std::string option = name("priority, t0, persistent or fromTrigger");
      expect("=");
      if (option == "priority") {
        own.priority = formula();
      } else if (option == "t0") {
        own.fires_at_start = !truth();
      } else if (option == "persistent" || option == "fromTrigger") {
        (option == "persistent" ? own.is_persistent : own.reads_at_trigger) = truth();
      } else {
        throw InputError(place, "expected priority, t0, persistent or fromTrigger");
      }
    }
    expect(":");
    do {
      const Location place = where();
      const std::string target = name("what the event sets");
      expect("=");
      own.changes.push_back({target, formula(), place});
    } while (accept(","));
    network_.events.push_back(std::move(own));
  }

  // Such as "const species A in cell = 3, B", or just "k = 0.1".
  void declarations() {
    const Location start = where();
    const bool is_amount = accept_keyword("substanceOnly");
    const bool is_constant = accept_keyword("const");
    accept_keyword("var");
    const SymbolKind kind = accept_keyword("species")       ? SymbolKind::kSpecies
                            : accept_keyword("compartment") ? SymbolKind::kCompartment
                                                            : SymbolKind::kParameter;
    accept_keyword("formula");
    const bool has_keyword = where().offset > start.offset;
    do {
      const Location place = where();
      const bool is_boundary = accept("$") || is_constant;
      const std::string own = name("a reaction, or a name and its value");
      symbol(own, place).is_boundary |= is_boundary;
      if (kind != SymbolKind::kParameter) symbol(own, place).kind = kind;
      if (is_amount) amounts_.insert(own);
      const std::size_t after_name = where().offset;
      details(own, place);
      if (!has_keyword && where().offset == after_name) fail("'=', or an arrow such as '->'");
    } while (accept(","));
  }

  void details(const std::string& own, const Location& place) {
    if (accept("in")) {
      const std::string compartment = name("a compartment");
      symbol(compartment, place).kind = SymbolKind::kCompartment;
      compartments_[own] = compartment;
    }
    if (accept("'"))
      throw InputError(place,
                       fmt::format("the rate rule of '{}' is not supported, since it changes smoothly; write "
                                   "its gains and losses as reactions",
                                   own));
    if (const bool is_rule = accept(":="); is_rule || accept("=")) {
      const Expr given = formula();
      Expr& slot = is_rule ? symbol(own, place).rule : symbol(own, place).value;
      if (slot)
        throw InputError(place, fmt::format("'{}' already has a value, at {}", own, to_string(slot->where)));
      slot = given;
    }
    if (accept("has")) formula_text();
  }

  // They become parameters without a value.
  void declare_remaining_names() {
    std::set<std::string> reactions;
    for (const Network::Reaction& each : network_.reactions) reactions.insert(each.name);
    for (const Expr& each : formulas_) {
      visit(each, [&](const Expr& part) {
        if (part->op == Op::kName && !reactions.contains(part->name)) symbol(part->name, part->where);
      });
    }
  }

  void set_usual_values(const Notify& receiver) {
    std::vector<std::string> absent;
    for (Network::Symbol& each : network_.symbols) {
      const bool is_species = each.kind == SymbolKind::kSpecies;
      if (is_species && compartments_.contains(each.name) && !amounts_.contains(each.name))
        each.concentration_in = each.value_in = compartments_.at(each.name);
      if (each.value || each.rule || each.kind == SymbolKind::kParameter) continue;
      each.value = literal(is_species ? 0 : 1, Type::kReal, each.where);
      if (is_species) absent.push_back(each.name);
    }
    if (!absent.empty())
      notify(receiver, fmt::format("{}: these have no amount, and start at 0: {}", source_->name,
                                   fmt::join(absent, ", ")));
  }

  Source source_;
  std::string text_;
  std::size_t at_ = 0;
  MathReader math_;
  Network network_;
  bool has_model_ = false;
  std::vector<Expr> formulas_;
  std::map<std::string, std::size_t> positions_;     // Of the symbols.
  std::map<std::string, std::string> compartments_;  // By what is in them.
  std::set<std::string> amounts_;                    // Species that never stand for a concentration.
};

}  // namespace

Network read_reaction_text(const Source& source, const Notify& notify) {
  const std::scoped_lock alone(libsbml_mutex());
  return ReactionTextReader(source).read(notify);
}

}  // namespace ratebound
