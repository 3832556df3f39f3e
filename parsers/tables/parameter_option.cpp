// option   = name "=" (arithmetic | ["1/"] family "(" argument {"," argument} ")")
// argument = [name "="] arithmetic
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "engine/model/errors.h"
#include "parsers/tables/arithmetic.h"
#include "parsers/tables/cell_text.h"
#include "parsers/tables/distribution_names.h"
#include "parsers/tables/distribution_table.h"
#include "parsers/text/suggestion.h"
#include "parsers/text/tokens.h"

namespace ratebound {
namespace {

using Arguments = std::vector<std::optional<double>>;

class OptionParser {
 public:
  explicit OptionParser(const std::string& text)
      : source_(make_source(mention(Option::kParam), text)), text_(source_->text) {}

  ParameterDistribution parse() {
    const Word name = word("=/(),");
    if (name.text.empty() || !accept('='))
      fail(position_, "expected NAME=DISTRIBUTION, such as k=normal(0.05, 0.002)");
    const std::size_t start = position_;
    Word head = word("=/(),");
    bool inverse = head.text == "1" && accept('/');
    if (inverse) head = word("=/(),");
    Family family = Family::kConstant;
    Arguments arguments;
    if (could_name_a_family(head.text) && accept('(')) {
      const auto forms = at(head, [&] { return families_named(head.text); });
      const std::vector<Argument> given = argument_list();
      const FamilySyntax syntax = form_for(forms, given, head);
      family = syntax.family;
      arguments = in_order(syntax, given);
      const double mu = arguments[0].value_or(0), sigma = arguments[1].value_or(0);
      if (family == Family::kLognormal && given[0].name.text.empty() && is_unlikely_logarithm(mu, sigma)) {
        fail(head.offset, fmt::format("lognormal takes mu and sigma of the logarithm, which puts the median "
                                      "at {0:.4g}. Name the arguments: "
                                      "lognormal(mean={1}, ef={2}) for a mean and an error factor, "
                                      "lognormal(median={1}, ef=...), or lognormal(mu={1}, sigma={3})",
                                      std::exp(mu), mu, sigma > 1 ? fmt::format("{}", sigma) : "...", sigma));
      }
    } else {
      inverse = inverse && position_ == text_.size() && parse_number(head.text);
      position_ = inverse ? head.offset : start;
      arguments = {number(value(), "expected a number, or a distribution such as uniform(1, 2)")};
    }
    if (position_ < text_.size())
      fail(position_, "expected the end; give each parameter a " + mention(Option::kParam) + " of its own");
    return {std::string(name.text), at(head, [&] { return Distribution(family, arguments, inverse); }),
            mention(Option::kParam)};
  }

 private:
  struct Word {
    std::string_view text;
    std::size_t offset;
  };

  struct Argument {
    Word name;  // Empty if it is given by position.
    Word value;
  };

  static bool could_name_a_family(std::string_view text) {
    const auto is_letter = [](unsigned char byte) { return std::isalpha(byte) != 0; };
    return !text.empty() && is_letter(text.front()) && !is_arithmetic_function(text);
  }

  [[noreturn]] void fail(std::size_t offset, const std::string& message) const {
    throw InputError({source_, offset}, message);
  }

  // Gives the errors of `step` the place of a word.
  template <class Step>
  auto at(const Word& where, const Step& step) const -> decltype(step()) {
    try {
      return step();
    } catch (const InputError& error) {
      fail(where.offset, error.what());
    }
  }

  void skip_spaces() { position_ = std::min(text_.find_first_not_of(" \t\r\n", position_), text_.size()); }

  bool accept(char symbol) {
    if (position_ == text_.size() || text_[position_] != symbol) return false;
    ++position_;
    skip_spaces();
    return true;
  }

  Word word(std::string_view ends) {
    skip_spaces();
    const std::size_t start = position_;
    position_ = std::min(text_.find_first_of(ends, start), text_.size());
    return {trimmed(text_.substr(start, position_ - start)), start};
  }

  // Up to a comma, an equals sign or a closing bracket that is not its own.
  Word value() {
    skip_spaces();
    const std::size_t start = position_;
    for (int depth = 0; position_ < text_.size(); ++position_) {
      const char symbol = text_[position_];
      if (depth == 0 && (symbol == ',' || symbol == '=' || symbol == ')')) break;
      depth += symbol == '(' ? 1 : symbol == ')' ? -1 : 0;
    }
    return {trimmed(text_.substr(start, position_ - start)), start};
  }

  [[nodiscard]] double number(const Word& value, const std::string& expectation) const {
    if (const auto plain = parse_number(value.text)) return *plain;
    if (value.text.empty()) fail(value.offset, expectation);
    try {
      return evaluate_arithmetic(value.text);
    } catch (const InputError& error) {
      fail(value.offset, fmt::format("{}: {}", expectation, error.what()));
    }
  }

  std::vector<Argument> argument_list() {
    std::vector<Argument> given;
    do {
      Argument& argument = given.emplace_back(Argument{{}, value()});
      if (accept('=')) argument.name = std::exchange(argument.value, value());
    } while (accept(','));
    if (!accept(')')) fail(position_, "expected ',' or ')'");
    return given;
  }

  // Past the last if the family has no such argument.
  static std::size_t argument_number(const FamilySyntax& family, const Word& name) {
    const auto matches = [&](std::string_view argument) {
      return std::ranges::count(argument_spellings(argument), lower_case(name.text)) > 0;
    };
    return std::ranges::find_if(family.arguments, matches) - family.arguments.begin();
  }

  // The first that knows all the names.
  [[nodiscard]] FamilySyntax form_for(const std::vector<FamilySyntax>& forms,
                                      const std::vector<Argument>& given, const Word& head) const {
    std::vector<FamilySyntax> fitting = forms;
    for (const Argument& argument : given) {
      if (argument.name.text.empty()) continue;
      std::erase_if(fitting, [&](const FamilySyntax& form) {
        return argument_number(form, argument.name) == form.arguments.size();
      });
      if (!fitting.empty()) continue;
      if (forms.size() > 1) fail(argument.name.offset, forms_text(forms) + ", and optionally lb and ub");
      const std::vector<std::string> known(forms[0].arguments.begin(), forms[0].arguments.end());
      const std::string hint = did_you_mean(argument.name.text, known);
      fail(argument.name.offset,
           fmt::format("{} has no argument {}{}", forms[0].name, in_quotes(argument.name.text),
                       hint.empty() ? "; " + forms_text(forms) : hint));
    }
    if (fitting.front().positional == 0 && given.front().name.text.empty())
      fail(head.offset, forms_text(forms) + "; name the first argument too");
    return fitting.front();
  }

  [[nodiscard]] Arguments in_order(const FamilySyntax& family, const std::vector<Argument>& given) const {
    Arguments arguments(family.arguments.size());
    std::size_t next = 0;
    for (const auto& [name, value] : given) {
      if (!name.text.empty()) {
        next = argument_number(family, name);
      } else if (next >= std::max(family.positional, family.required)) {
        fail(value.offset, fmt::format("too many arguments for {}; write decimals with a point, no thousands "
                                       "separators, and bounds by name",
                                       family.name));
      }
      if (arguments[next]) fail(value.offset, fmt::format("'{}' is given twice", family.arguments[next]));
      arguments[next] = number(value, fmt::format("expected a number for '{}'", family.arguments[next]));
      ++next;
    }
    return arguments;
  }

  Source source_;
  std::string_view text_;
  std::size_t position_ = 0;
};

}  // namespace

ParameterDistribution parse_parameter_option(const std::string& text) { return OptionParser(text).parse(); }

bool is_parameter_formula(const std::string& text) {
  Tokens tokens(make_source("", text), Strays::kKeep);
  if (!tokens.at(TokenKind::kName) || !tokens.at("=", 1)) return false;
  tokens.take();
  bool reads_constant = false;
  while (!tokens.at(TokenKind::kEnd)) {
    const bool is_unit = tokens.take().kind == TokenKind::kNumber;  // As in "3 h".
    if (!tokens.at(TokenKind::kName)) continue;
    if (is_unit || (tokens.at("(", 1) && !is_arithmetic_function(tokens.peek().text))) return false;
    reads_constant |= !tokens.at("(", 1) && !parse_number(tokens.peek().text);
  }
  return reads_constant;
}

}  // namespace ratebound
