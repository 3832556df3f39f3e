#include "parsers/faulttree/element_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <numbers>

#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

constexpr double kMaxPhases = 10'000;
// Storm calls a Weibull's scale `rate`, and the mean of a log-normal's logarithm `mean`. Past these,
// the value is far more likely what its name says: the lifetime would be under an eighth of the unit,
// or 5e8 times it.
constexpr double kLeastScaleAsRate = 0.125, kLargestLogarithm = 20;

const std::vector<std::string>& known_attributes() {
  static const std::vector<std::string> names{
      "lambda", "dorm",  "phases", "repair", "prob", "scale", "rate",     "shape", "median", "mu",
      "mean",   "sigma", "stddev", "cov",    "res",  "repl",  "interval", "test",  "first"};
  return names;
}

std::optional<std::size_t> whole_number(std::string_view text) {
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc{} && end == text.end() ? std::optional(value) : std::nullopt;
}

class ElementReader {
 public:
  ElementReader(const GalileoStatement& statement, Scope& parameters)
      : words_(statement), parameters_(parameters) {
    element_.name = statement[0].text;
    element_.where = statement[0].where;
  }

  WrittenElement read() {
    if (words_.size() < 2) fail(words_[0], "needs a gate type, or attributes such as lambda=0.1");
    const std::string& type = words_[1].text;
    if (type.find('=') != std::string::npos && !type.starts_with("pdep=") && !type.ends_with("<=") &&
        !type.starts_with("rdep")) {
      read_event();
    } else {
      for (const GalileoWord& input : std::span(words_).subspan(2))
        written_.inputs.push_back({input.text, input.where});
      read_gate(words_[1]);
    }
    return std::move(written_);
  }

 private:
  [[noreturn]] void fail(const GalileoWord& word, const std::string& message) const {
    throw InputError(word.where, fmt::format("'{}' {}", element_.name, message));
  }

  // Only for the measures that the element influences.
  void refuse(const std::string& message) {
    element_.refusal = InputError(element_.where, fmt::format("'{}' {}", element_.name, message)).what();
  }

  Expr value_of(const GalileoWord& word) {
    std::string text = word.text.substr(word.text.find('=') + 1);
    // PRISM's lexer, which reads the value, knows no "5." for 5.0.
    for (std::size_t dot = text.find('.'); dot != std::string::npos; dot = text.find('.', dot + 1)) {
      if (dot > 0 && std::isdigit(static_cast<unsigned char>(text[dot + 1])) == 0)
        text.insert(dot + 1, 1, '0');
    }
    try {
      Tokens tokens(make_source("", text));
      const Expr syntax = ExpressionParser(tokens).arithmetic();
      if (!tokens.at(TokenKind::kEnd)) tokens.fail("an operator");
      return require_type(parameters_.resolve(as_reals(syntax, word.where)), Type::kReal, "the value");
    } catch (const InputError& error) {
      const std::string message = error.what();
      const std::size_t cause = message.find(": ") + 2;
      fail(word, fmt::format("has a bad value: {}", message.substr(cause, message.find('\n') - cause)));
    }
  }

  // 10^-3 is a fine rate, though it is no integer power.
  static Expr as_reals(const Expr& syntax, const Location& where) {
    Node node = *syntax;
    node.type = node.type == Type::kInt ? Type::kReal : node.type;
    node.where = where;
    for (Expr& operand : node.operands) operand = as_reals(operand, where);
    return make_untyped(std::move(node));
  }

  void read_attributes() {
    for (const GalileoWord& word : std::span(words_).subspan(1)) {
      const std::string key = word.text.substr(0, word.text.find('='));
      if (key == word.text) fail(word, "expects key=value or ';' here; a value holds no blanks");
      if (std::ranges::count(known_attributes(), key) == 0) {
        fail(word, fmt::format("has the attribute '{}', which is unknown or not supported{}", key,
                               did_you_mean(key, known_attributes())));
      }
      if (!given_.emplace(key, &word).second) fail(word, fmt::format("has '{}' twice", key));
    }
  }

  Expr value(const char* key, double absent) {
    return given_.contains(key) ? value_of(*given_.at(key)) : literal(absent);
  }

  [[nodiscard]] std::size_t count_of(std::initializer_list<const char*> keys) const {
    return std::ranges::count_if(keys, [&](const char* key) { return given_.contains(key); });
  }

  void read_event() {
    read_attributes();
    if (count_of({"lambda", "prob", "scale", "rate", "median", "mu", "mean"}) != 1)
      fail(words_[1],
           "needs exactly one of lambda=, prob=, scale= (Weibull) and median= or mu= (log-normal)");
    if (count_of({"scale", "rate"}) != count_of({"shape"}))
      fail(words_[1],
           "needs both scale= and shape= for a Weibull lifetime, or lambda= for an exponential one");
    if (count_of({"median", "mu", "mean"}) != count_of({"sigma", "stddev"}))
      fail(words_[1], "needs median= or mu=, and sigma=, for a log-normal lifetime");
    read_phases();
    refuse_extensions();
    element_.rate = value("lambda", 0);
    element_.repair = value("repair", 0);
    if (given_.contains("dorm")) element_.dormancy = value("dorm", 1);
    if (given_.contains("prob")) element_.probability = value("prob", 0);
    if (given_.contains("shape")) read_weibull();
    if (count_of({"sigma", "stddev"}) > 0) read_lognormal();
    read_tests();
  }

  void read_tests() {
    const Expr stage = value("interval", 0);
    if (!is_literal(stage) || stage->number < 0 || stage->number > element_.phases ||
        stage->number != std::floor(stage->number))
      fail(
          *given_.at("interval"),
          fmt::format("has {}, but interval= is the phase from which a test finds wear, "
                      "and there {}; test= is the time between tests",
                      given_.at("interval")->text,
                      element_.phases == 1 ? "is one phase" : fmt::format("are {} phases", element_.phases)));
    element_.shown_phases = stage->number < element_.phases ? static_cast<int>(stage->number) : 0;
    if (given_.contains("first") && !given_.contains("test"))
      fail(*given_.at("first"), "has a first test, but no time between tests (test=)");
    if (!given_.contains("test")) return;
    element_.test.period = value("test", 0);
    element_.test.first = given_.contains("first") ? value("first", 0) : element_.test.period;
    hide_failures(element_);
  }

  // Such as 3insp6. Returns whether the type is of that form.
  bool read_inspection(const GalileoWord& word) {
    const std::size_t at = word.text.find("insp");
    if (at == std::string::npos) return false;
    const std::optional<std::size_t> stages = whole_number(std::string_view(word.text).substr(0, at));
    if (!stages || *stages == 0 || static_cast<double>(*stages) > kMaxPhases || at + 4 == word.text.size())
      fail(word, fmt::format("is an inspection, which needs 1 to {} stages and their rate, as in 3insp6",
                             kMaxPhases));
    element_.kind = ElementKind::kInspection;
    element_.phases = static_cast<int>(*stages);
    element_.rate = value_of({word.text.substr(at + 4), false, word.where});
    return true;
  }

  void read_phases() {
    const Expr phases = value("phases", 1);
    if (!is_literal(phases) || !(phases->number >= 1 && phases->number <= kMaxPhases) ||
        phases->number != std::floor(phases->number) || (given_.contains("prob") && phases->number != 1)) {
      fail(*given_.at("phases"),
           fmt::format("needs lambda= and a whole number of phases from 1 to {}", kMaxPhases));
    }
    element_.phases = static_cast<int>(phases->number);
  }

  // Tools disagree on these, except where they change nothing.
  void refuse_extensions() {
    if (!is_literal(value("repl", 1), 1)) refuse("is replicated (repl=), which is not supported");
    if (!is_literal(value("cov", 1), 1))
      refuse(
          "has a coverage (cov=) other than 1, which is not supported; model an uncovered failure with a "
          "pdep");
    if (!is_literal(value("res", 0), 0))
      refuse("has a restoration factor (res=) other than 0, which is not supported; repair= takes a rate");
  }

  // The attribute's value, which is an error unless it compares so with the limit, in whichever sample.
  Expr plausible(const char* key, Op comparison, double limit, const std::string& otherwise) {
    const Expr given = value(key, 0), holds = make(comparison, {given, literal(limit)});
    if (is_literal(holds, 0)) fail(*given_.at(key), otherwise);
    return make(Node{.op = Op::kRequire,
                     .name = fmt::format("'{}' {}", element_.name, otherwise),
                     .operands = {holds, given},
                     .where = given_.at(key)->where});
  }

  [[nodiscard]] std::string text_of(const char* key) const {
    return given_.at(key)->text.substr(given_.at(key)->text.find('=') + 1);
  }

  void read_weibull() {
    const Expr scale = given_.contains("scale")
                           ? value("scale", 1)
                           : plausible("rate", Op::kGreaterEqual, kLeastScaleAsRate,
                                       fmt::format("has rate={0}, which for a Weibull lifetime is the scale, "
                                                   "a time; for a rate write scale=1/{1}, "
                                                   "and if that time is meant, scale={0}",
                                                   text_of("rate"),
                                                   text_of("rate").find_first_of("+*/") == std::string::npos
                                                       ? text_of("rate")
                                                       : '(' + text_of("rate") + ')'));
    if (is_literal(value("shape", 1), 1)) {
      element_.rate = make(Op::kDivide, {literal(1), scale});
    } else {
      set_law(Law::kWeibull, {scale, value("shape", 1), literal(0)});
    }
  }

  void read_lognormal() {
    Expr mu = value("mu", 0);
    if (given_.contains("median"))
      mu = make(Op::kLog,
                {plausible("median", Op::kGreater, 0, "needs a positive median="), literal(std::numbers::e)});
    if (given_.contains("mean"))
      mu = plausible(
          "mean", Op::kLessEqual, kLargestLogarithm,
          fmt::format(
              "has mean={0}, which for a log-normal lifetime is the mean of the logarithm; for a time write "
              "median={0}, "
              "and if the logarithm is meant, mu={0}. Either takes sigma=, the deviation of the logarithm",
              text_of("mean")));
    set_law(Law::kLognormal, {mu, value(given_.contains("sigma") ? "sigma" : "stddev", 0)});
  }

  void set_law(Law law, std::vector<Expr> arguments) {
    if (element_.phases > 1 || element_.is_repaired())
      fail(words_[1], "has a Weibull or log-normal lifetime, which takes neither phases= nor repair=");
    element_.law = law;
    element_.arguments = std::move(arguments);
  }

  bool read_priority_gate(std::string_view type) {
    if (!type.starts_with("pand") && !type.starts_with("por")) return false;
    element_.kind = type.starts_with("pand") ? ElementKind::kPand : ElementKind::kPor;
    const std::string_view suffix = type.substr(element_.kind == ElementKind::kPand ? 4 : 3);
    element_.exclusive = suffix == "-excl" || suffix == "<";
    return element_.exclusive || suffix.empty() || suffix == "-incl" || suffix == "<=";
  }

  bool read_voting_gate(const GalileoWord& word) {
    const std::string_view type = word.text;
    const std::size_t of = type.find("of"), count = written_.inputs.size();
    const auto threshold = whole_number(type.starts_with("vot") ? type.substr(3) : type.substr(0, of));
    if (!threshold || (!type.starts_with("vot") && of == std::string_view::npos)) return false;
    if (of != std::string_view::npos && whole_number(type.substr(of + 2)) != count)
      fail(word, fmt::format("is {}, but has {} children", type, count));
    if (*threshold == 0 || *threshold > count)
      fail(word, fmt::format("needs {} failures of {} children", *threshold, count));
    element_.kind = ElementKind::kAtLeast;
    element_.threshold = *threshold;
    return true;
  }

  void read_gate(const GalileoWord& word) {
    static const std::map<std::string, ElementKind> plain{
        {"and", ElementKind::kAtLeast},     {"or", ElementKind::kAtLeast},   {"wsp", ElementKind::kSpare},
        {"csp", ElementKind::kSpare},       {"hsp", ElementKind::kSpare},    {"spare", ElementKind::kSpare},
        {"fdep", ElementKind::kDependency}, {"seq", ElementKind::kSequence}, {"mutex", ElementKind::kMutex}};
    const std::string& type = word.text;
    if (plain.contains(type) || type.starts_with("pdep=")) {
      element_.kind = plain.contains(type) ? plain.at(type) : ElementKind::kDependency;
      element_.threshold = type == "or" ? 1 : 0;
      written_.needs_all = type == "and";
      if (type == "csp" || type == "hsp") written_.usual_dormancy = type == "csp" ? 0 : 1;
      if (element_.kind == ElementKind::kDependency)
        element_.probability = type == "fdep" ? literal(1) : value_of(word);
    } else if (type.starts_with("rdep")) {
      element_.kind = ElementKind::kDependency;
      element_.probability = literal(1);
      refuse("is a dependency of rates or repairs (rdep), which is not supported");
    } else if (!read_inspection(word) && !read_priority_gate(type) && !read_voting_gate(word)) {
      fail(word, fmt::format("has the type '{}', which is unknown or not supported{}", type,
                             did_you_mean(type, {"and", "or", "pand", "por", "wsp", "csp", "hsp", "spare",
                                                 "fdep", "seq", "mutex"})));
    }
    const bool takes_one = element_.is_gate() || element_.kind == ElementKind::kInspection;
    if (written_.inputs.size() < (takes_one ? 1U : 2U))
      fail(word, takes_one ? "has no children" : "needs at least two children");
  }

  const GalileoStatement& words_;
  Scope& parameters_;
  std::map<std::string, const GalileoWord*> given_;  // An event's attributes.
  WrittenElement written_;
  Element& element_ = written_.element;
};

}  // namespace

WrittenElement read_element(const GalileoStatement& statement, Scope& parameters) {
  return ElementReader(statement, parameters).read();
}

}  // namespace ratebound
