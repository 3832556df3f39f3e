#include "parsers/observations/observe_option.h"

#include <fmt/format.h>

#include <algorithm>

#include "parsers/csl/formula_parser.h"
#include "parsers/tables/cell_text.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

struct LawSyntax {
  std::string_view name;
  GaugeLaw law;
  std::size_t arguments;
};
constexpr auto kLaws = std::to_array<LawSyntax>({{"binomial", GaugeLaw::kBinomial, 2},
                                                 {"poisson", GaugeLaw::kPoisson, 1},
                                                 {"negbinomial", GaugeLaw::kNegativeBinomial, 2},
                                                 {"normal", GaugeLaw::kNormal, 2}});
constexpr const char* kLawsText =
    "binomial(n, p), poisson(mean), negbinomial(mean, size) or normal(mean, sd)";

// Among short names, any is near any other.
bool looks_like_a_slip(const std::string& name, const Model& model) {
  return std::ranges::any_of(model.names, [&](const auto& entry) {
    return lower_case(entry.first) == lower_case(name) ||
           (name.size() > 3 && !did_you_mean(name, std::vector{entry.first}).empty());
  });
}

}  // namespace

Expr as_aspect(const Expr& meaning, const Location& where) {
  if (meaning->has_query || find_operator(meaning, Op::kProfile))
    throw InputError(where,
                     "what is observed must follow from the variables, without a property or a profile");
  return meaning;
}

Gauge parse_observe_option(const std::string& text, Scope& scope, const Model& model,
                           const std::set<std::string>& given, std::vector<Expr>& aspects) {
  const std::size_t equals = text.find('=');
  Gauge gauge{std::string(trimmed(std::string_view(text).substr(0, equals)))};
  if (equals == std::string::npos || gauge.column.empty())
    throw InputError(fmt::format("{}: expected COLUMN=LAW, such as cases=binomial(i, 0.4), but found {}",
                                 mention(Option::kObserve), in_quotes(text)));
  Tokens tokens(make_source(mention(Option::kObserve), text.substr(equals + 1)));
  const auto* known = std::ranges::find(kLaws, lower_case(tokens.peek().text), &LawSyntax::name);
  if (known == kLaws.end()) tokens.fail(kLawsText);
  gauge.law = known->law;
  tokens.take();
  for (std::size_t i = 0; i < known->arguments; ++i) {
    tokens.expect(i == 0 ? "(" : ",");
    const Expr written = FormulaParser(tokens).expression();
    visit(written, [&](const Expr& part) {
      if (part->op == Op::kName && !scope.has_name(part->name) &&
          (given.contains(part->name) || !looks_like_a_slip(part->name, model)))
        scope.define({.name = part->name, .type = Type::kReal, .where = part->where});
    });
    gauge.arguments.push_back(aspects.size());
    aspects.push_back(
        require_type(as_aspect(scope.resolve(written), written->where), Type::kReal, "an argument of a law"));
  }
  tokens.expect(")");
  if (!tokens.at(TokenKind::kEnd)) tokens.fail("the end; give each column an option of its own");
  return gauge;
}

}  // namespace ratebound
