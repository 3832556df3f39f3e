#include "parsers/constants/parameter_formulas.h"

#include <fmt/format.h>

#include <algorithm>

#include "parsers/text/function_parser.h"

namespace ratebound {

ParameterFormulas::ParameterFormulas(std::span<const std::string> texts) {
  for (const std::string& text : texts) {
    Tokens tokens(make_source(mention(Option::kParam), text));
    Definition& formula = formulas_.emplace_back(Definition{.where = tokens.where()});
    formula.name = tokens.expect_name("a constant's name");
    tokens.expect("=");
    formula.body = FunctionParser(tokens).expression();
    if (!tokens.at(TokenKind::kEnd)) tokens.fail("an operator or the end of the formula");
  }
}

std::vector<std::string> ParameterFormulas::names() const {
  std::vector<std::string> all(formulas_.size());
  std::ranges::transform(formulas_, all.begin(), &Definition::name);
  return all;
}

std::vector<Expr> ParameterFormulas::replacements(Scope& scope, const std::vector<Parameter>& constants,
                                                  const std::set<std::string>& given) const {
  std::vector<Expr> meanings;
  for (const Definition& formula : formulas_) {
    visit(formula.body, [&](const Expr& part) {
      if (part->op != Op::kName || scope.has_name(part->name)) return;
      if (!given.contains(part->name))
        throw InputError(
            part->where,
            fmt::format("expected a distribution or a formula of constants, but the model has no '{}'; a new "
                        "parameter needs a {} of its own",
                        part->name, mention(Option::kParam)));
      scope.define({.name = part->name, .type = Type::kReal, .where = part->where});
    });
    // A constant that has a profile stands for its own value here.
    meanings.push_back(rewrite(scope.resolve(formula.body), [](const Expr& part) {
      return part->op == Op::kProfile ? literal(1) : nullptr;
    }));
    if (meanings.back()->has_variable)
      throw InputError(formula.body->where, "a parameter cannot depend on the state");
  }
  for (const Definition& formula : formulas_)
    scope.resolve_definition({.name = formula.name, .where = formula.where});
  std::vector<Expr> all(constants.size());
  for (std::size_t f = 0; f < formulas_.size(); ++f) {
    const Definition& formula = formulas_[f];
    const auto constant = std::ranges::find(constants, formula.name, &Parameter::name);
    if (constant == constants.end())
      throw InputError(
          formula.where,
          fmt::format("'{}' is a variable or a formula; only a constant can be set", formula.name));
    // Each is put into those before it, and those into it, so that none reads another.
    std::vector<Expr> alone(all.size());
    const Expr meaning = alone[constant - constants.begin()] =
        require_type(substitute(meanings[f], all), constant->type, "the formula of '" + formula.name + "'");
    visit(meaning, [&](const Expr& part) {
      if (part->op == Op::kParameter && alone[part->index])
        throw InputError(formula.where, fmt::format("the formula of '{}' is cyclic", formula.name));
    });
    for (Expr& earlier : all) earlier = earlier ? substitute(earlier, alone) : nullptr;
    all[constant - constants.begin()] = meaning;
  }
  return all;
}

}  // namespace ratebound
