#include "parsers/csl/shown_values.h"

#include <fmt/format.h>

#include "engine/model/limits.h"
#include "engine/study/path_distributions.h"
#include "parsers/csl/formula_parser.h"

namespace ratebound {

std::vector<NamedProperty> shown_values(std::span<const std::string> expressions,
                                        std::span<const double> times, Scope& scope) {
  if (times.empty()) throw InputError("a forecast needs times");
  if (expressions.size() * (times.size() + 2) > kMaxMeasures)
    throw LimitError(fmt::format("the forecast exceeds the limit of {} measures", kMaxMeasures));
  std::vector<NamedProperty> values, peaks;
  for (const std::string& text : expressions) {
    Tokens tokens(make_source(mention(Option::kShow), text));
    do {
      const std::size_t start = tokens.position();
      const Expr shown = FormulaParser(tokens).expression();
      const std::string name = tokens.text_since(start);
      if (const Expr meaning = scope.resolve(shown); !meaning->has_variable || meaning->has_query)
        throw InputError(shown->where,
                         meaning->has_query
                             ? "a forecast shows an expression of the variables, and no property"
                             : fmt::format("'{}' does not depend on the state", name));
      const auto measure = [&](Op op, double time, const std::string& label) {
        return NamedProperty{label, label,
                             [&scope, formula = syntax(op, {literal(time), shown}, shown->where)](Model&) {
                               return scope.resolve(formula);
                             }};
      };
      for (const double time : times) values.push_back(measure(Op::kRewardAt, time, value_label(name, time)));
      peaks.push_back(measure(Op::kRewardPeak, times.back(), peak_label(name)));
      peaks.push_back(measure(Op::kRewardPeakTime, times.back(), "time of the " + peak_label(name)));
    } while (tokens.accept(","));
    if (!tokens.at(TokenKind::kEnd)) tokens.fail("an operator, ',' or the end");
  }
  values.insert(values.end(), peaks.begin(), peaks.end());
  return values;
}

}  // namespace ratebound
