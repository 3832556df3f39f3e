#include "parsers/csl/formula_parser.h"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "engine/model/limits.h"
#include "engine/model/range.h"
#include "parsers/csl/path_formula.h"

namespace ratebound {
namespace {

const std::map<std::string_view, Filter>& filters() {
  static const std::map<std::string_view, Filter> names{
      {"min", Filter::kMin},       {"max", Filter::kMax},       {"sum", Filter::kSum},
      {"+", Filter::kSum},         {"avg", Filter::kAverage},   {"count", Filter::kCount},
      {"first", Filter::kFirst},   {"state", Filter::kState},   {"forall", Filter::kForAll},
      {"&", Filter::kForAll},      {"exists", Filter::kExists}, {"|", Filter::kExists},
      {"argmin", Filter::kArgMin}, {"argmax", Filter::kArgMax}, {"print", Filter::kPrint},
      {"printall", Filter::kPrint}};
  return names;
}

Expr filtered(Filter filter, const Expr& values, const Expr& states) {
  return syntax(Op::kFilter, {values, states}, values->where, static_cast<int>(filter));
}

// The time before `bound` counts as the time up to it, provided that there is any.
Expr strict_upper_bound(const Expr& bound) {
  return make_untyped(Node{.op = Op::kRequire,
                           .name = "this time interval is empty: a bound after '<' must be positive; "
                                   "write '<=' to include time 0",
                           .operands = {syntax(Op::kGreater, {bound, literal(0)}, bound->where), bound},
                           .where = bound->where});
}

Expr until_syntax(const Expr& a, const Expr& b, std::vector<Expr> time, const Location& where) {
  time.insert(time.begin(), {a, b});
  return syntax(Op::kPathUntil, std::move(time), where);
}

bool is_one_of(std::string_view text, std::string_view letters) {
  return text.size() == 1 && letters.find(text[0]) != std::string_view::npos;
}

// P, S, R or T, or else 0. Storm writes LRA for S.
char query_letter(std::string_view word) {
  if (word.ends_with("min") || word.ends_with("max")) word.remove_suffix(3);
  if (word == "LRA") return 'S';
  return is_one_of(word, "PSRT") ? word[0] : '\0';
}

}  // namespace

Expr FormulaParser::operand() {
  Tokens& in = tokens();
  const Location start = in.where();
  if (in.at(TokenKind::kString)) {
    return make_untyped(Node{.op = Op::kLabel, .name = in.expect_string("a label"), .where = start});
  }
  if (in.at("filter") && in.at("(", 1)) return filter();
  if (at_foreign_operator()) return refuse(fmt::format("the operator '{}' is not supported", in.peek().text));
  if (at_query()) return query();
  if (at_temporal_operator()) return prefixed_path();
  if (!in.accept("(")) return ExpressionParser::operand();
  Expr inner = path();
  in.expect(")");
  return inner;
}

bool FormulaParser::at_foreign_operator() {
  Tokens& in = tokens();
  return ((in.at("multi") || in.at("quantile")) && in.at("(", 1)) ||
         (is_one_of(in.peek().text, "EA") && in.at("[", 1));
}

bool FormulaParser::at_operator() {
  return at_query() || at_foreign_operator() || (tokens().at("filter") && tokens().at("(", 1));
}

// Skips a word and the brackets after it.
Expr FormulaParser::refuse(const std::string& message) {
  Expr node = unsupported(message, tokens().where());
  tokens().seek(tokens().position() + tokens().past_bracket(1));
  return node;
}

Expr FormulaParser::filter() {
  Tokens& in = tokens();
  const std::string_view name = in.peek(2).text;
  if (name == "range" || name == "store") {
    return refuse(fmt::format(
        "the filter '{}' is not supported, as it gives no single value; use min, max or state", name));
  }
  in.seek(in.position() + 2);
  if (!filters().contains(name))
    in.fail("min, max, sum, avg, count, first, state, forall, exists, argmin, argmax, print or printall");
  in.take();
  in.expect(",");
  const Expr values = expression();
  const Expr states = in.accept(",") ? expression() : boolean(true);
  in.expect(")");
  return filtered(filters().at(name), values, states);
}

// P, S, R and T may also be the names of variables or constants, so this looks ahead for the bracket.
bool FormulaParser::at_query() {
  Tokens& in = tokens();
  const char letter = query_letter(in.peek().text);
  if (letter == 0) return false;
  if ((letter == 'R' && in.at("{", 1)) || (in.at("=", 1) && in.at("?", 2))) return true;
  if (!ordering(in.peek(1).text)) return false;
  return in.at("[", past_bound(1));
}

// How far ahead the token after a bound such as "<= 2 * T" is.
std::size_t FormulaParser::past_bound(std::size_t ahead) {
  Tokens& in = tokens();
  do {
    ++ahead;
    if (in.at("-", ahead) || at_function(ahead)) ++ahead;
    ahead = in.at("(", ahead) ? in.past_bracket(ahead) : ahead + 1;
  } while (is_one_of(in.peek(ahead).text, "+-*/^"));
  return ahead;
}

// How far ahead the operand of this letter begins, if it is a temporal operator.
std::size_t FormulaParser::operand_after(std::size_t ahead) {
  Tokens& in = tokens();
  const bool has_bound = !in.at("X", ahead) && (ordering(in.peek(ahead + 1).text) || in.at("=", ahead + 1));
  return has_bound ? past_bound(ahead + 1) : ahead + 1;
}

// F, G, X, U, W and R may be names too. They are operators only where an operand follows.
bool FormulaParser::at_temporal_operator() {
  Tokens& in = tokens();
  if (!is_one_of(in.peek().text, "FGX")) return false;
  const auto starts_operand = [&](std::size_t ahead) {
    return in.at(TokenKind::kSymbol, ahead) ? is_one_of(in.peek(ahead).text, "(![")
                                            : !in.at(TokenKind::kEnd, ahead);
  };
  const std::size_t next = operand_after(0);
  if (is_one_of(in.peek(next).text, "UWR")) return !starts_operand(operand_after(next));
  // At the head, whatever cannot go on as an expression gets an operator's error message.
  const bool goes_on = is_one_of(in.peek(next).text, "&|+*/^<>=") || in.at("<=", next) || in.at(">=", next) ||
                       in.at("!=", next) || in.at("=>", next);
  return starts_operand(next) || (in.position() == path_head_ && !goes_on);
}

Node FormulaParser::reward_structure(char letter) {
  Tokens& in = tokens();
  Node reward{.index = letter == 'T' ? kTimeReward : 0, .where = in.where()};
  in.take();
  if (letter != 'R') return reward;
  reward.operands = {literal(1, Type::kInt)};
  if (in.accept("{")) {
    if (in.at(TokenKind::kString) && in.at("}", 1)) {
      reward.name = in.expect_string("a name");
    } else if (in.at("entries") && in.at("(", 1)) {
      in.take();
      reward.operands = {syntax(Op::kEntries, {operand()}, reward.where)};
    } else {
      reward.operands = {expression()};
    }
    in.expect("}");
    if (!in.accept("min")) in.accept("max");  // The same thing without nondeterminism.
  }
  return reward;
}

Expr FormulaParser::query() {
  Tokens& in = tokens();
  const Location start = in.where();
  const char letter = query_letter(in.peek().text);
  const bool allowed_paths = std::exchange(allows_paths_, false);
  Node reward = reward_structure(letter);
  const std::optional<Op> comparison = ordering(in.peek().text);
  Expr threshold;
  if (comparison) {
    in.take();
    threshold = arithmetic();
    if ((letter == 'P' || letter == 'S') && is_literal(threshold) && threshold->number > 1) {
      throw InputError(threshold->where, "a probability bound must lie between 0 and 1");
    }
  } else if (!in.accept("=") || !in.accept("?")) {
    in.fail("'=?' or a threshold such as '>=0.9'");
  }
  in.expect("[");
  Expr values = query_body(letter, std::move(reward));
  if (comparison) values = syntax(*comparison, {values, threshold}, start);
  if (in.at("{")) values = braced_filter(values, comparison.has_value());
  in.expect("]");
  allows_paths_ = allowed_paths;
  return values;
}

Expr FormulaParser::query_body(char letter, Node reward) {
  const Location start = tokens().where();
  if (letter == 'P') return path_probability(whole_path(), start);
  if (letter == 'S') return syntax(Op::kLongRun, {path()}, reward.where);
  return reward_body(std::move(reward));
}

// The old notation [ ... {states}{min} ].
Expr FormulaParser::braced_filter(const Expr& values, bool is_threshold) {
  Tokens& in = tokens();
  in.expect("{");
  const Expr states = expression();
  in.expect("}");
  if (!in.accept("{")) return filtered(is_threshold ? Filter::kForAll : Filter::kState, values, states);
  if (!in.at("min") && !in.at("max")) in.fail("min or max");
  const Filter filter = filters().at(in.take().text);
  in.expect("}");
  if (!in.at("{")) return filtered(filter, values, states);
  Expr node =
      unsupported("{min}{max} is not supported, as it gives no single value; ask for each", in.where());
  in.seek(in.position() + in.past_bracket(0));
  return node;
}

std::vector<Expr> FormulaParser::interval() {
  Tokens& in = tokens();
  if (in.accept("<=")) return {literal(0), arithmetic()};
  if (in.accept("<")) return {literal(0), strict_upper_bound(arithmetic())};
  if (in.accept(">=") || in.accept(">")) return {arithmetic(), literal(kInfinity)};
  if (in.accept("=")) {
    const Expr time = arithmetic();
    return {time, time};
  }
  if (in.at("{") || in.at("^")) throw InputError(in.where(), "step and reward bounds are not supported");
  if (!in.accept("[")) return {};
  const Expr from = expression();
  in.expect(",");
  const Expr to = expression();
  in.expect("]");
  return {from, to};
}

char FormulaParser::take_temporal_operator() {
  if (!allows_paths_) {
    throw InputError(tokens().where(),
                     fmt::format("the temporal operator '{}' is not supported here: a path formula "
                                 "stands inside P=? [ ... ] or R=? [ ... ]",
                                 tokens().peek().text));
  }
  return tokens().take().text[0];
}

Expr FormulaParser::whole_path() {
  Tokens& in = tokens();
  std::size_t ahead = 0;
  for (;; ++ahead) {
    const std::size_t open = ahead + (in.at("!", ahead) ? 1 : 0);
    if (ahead > kMaxNesting || !in.at("(", open) || !is_one_of(in.peek(in.past_bracket(open)).text, "]{)"))
      break;
    ahead = open;
  }
  path_head_ = in.position() + ahead;
  allows_paths_ = true;
  Expr whole = path();
  allows_paths_ = false;
  return whole;
}

// As in PRISM, X, F and G reach as far to the right as an expression does, and U, W and R bind
// more weakly still.
Expr FormulaParser::path() {
  Tokens& in = tokens();
  const Location start = in.where();
  Expr a = expression();
  if (!is_one_of(in.peek().text, "UWR")) return a;
  const char op = take_temporal_operator();
  const std::vector<Expr> time = interval();
  const Expr b = expression();
  if (is_one_of(in.peek().text, "UWR"))
    throw InputError(in.where(), "a second U, W or R needs brackets, as in a U (b U c)");
  if (op == 'U') return until_syntax(a, b, time, start);
  const Expr not_a = negated_syntax(a), not_b = negated_syntax(b);
  if (op == 'R') return negated_syntax(until_syntax(not_a, not_b, time, start));
  // a W b fails only where a ends before b has come. That a holds until then matters under a time bound only.
  const Expr waiting = a->is_path ? not_b : syntax(Op::kAnd, {a, not_b}, start);
  return negated_syntax(until_syntax(waiting, syntax(Op::kAnd, {not_a, not_b}, start), time, start));
}

Expr FormulaParser::prefixed_path() {
  const Location start = tokens().where();
  const char op = take_temporal_operator();
  if (op == 'X') return syntax(Op::kPathNext, {expression()}, start);
  const std::vector<Expr> time = interval();
  const Expr b = expression();
  if (op == 'F') return until_syntax(boolean(true), b, time, start);
  return negated_syntax(until_syntax(boolean(true), negated_syntax(b), time, start));
}

Expr FormulaParser::reward_body(Node reward) {
  Tokens& in = tokens();
  Expr argument;
  if (in.accept("I")) {
    reward.op = in.accept("<=") ? Op::kRewardPeak : Op::kRewardAt;
    if (reward.op == Op::kRewardAt) in.expect("=");
    argument = expression();
  } else if (in.accept("C")) {
    reward.op = Op::kRewardUpTo;
    if (in.accept("<")) {
      argument = strict_upper_bound(expression());
    } else {
      argument = in.accept("<=") ? expression() : literal(kInfinity);
    }
  } else if (in.accept("S") || in.accept("LRA")) {
    reward.op = Op::kRewardLongRun;
  } else {
    const std::size_t start = in.position();
    const Expr path = whole_path();
    if (path->is_path) return path_reward(path, std::move(reward));
    in.seek(start);
    in.fail("I=t, C<=t, C, S, or a path formula such as F goal");
  }
  if (argument) reward.operands.insert(reward.operands.begin(), argument);
  return make_untyped(std::move(reward));
}

}  // namespace ratebound
