#include "parsers/csl/property_file.h"

#include "parsers/csl/formula_parser.h"

namespace ratebound {

std::vector<NamedProperty> parse_properties(const Source& source, Scope& scope) {
  Tokens tokens(source);
  FormulaParser parser(tokens);
  std::vector<NamedProperty> properties;
  while (!tokens.at(TokenKind::kEnd)) {
    if (tokens.accept(";")) continue;
    if (const std::optional<Definition> definition = parse_definition(tokens, parser)) {
      scope.define(*definition);
      continue;
    }
    Definition named{.kind = Definition::Kind::kProperty, .where = tokens.where()};
    if (tokens.at(TokenKind::kString) && tokens.at(":", 1)) {
      named.name = tokens.expect_string("a name");
      tokens.expect(":");
    }
    const std::size_t start = tokens.position();
    named.body = parser.expression();
    // The semicolon may be left out at the end of a line only: "x y" is a mistake, not two properties.
    if (!tokens.at(";") && !tokens.starts_line()) tokens.fail("an operator, ';' or the end of the property");
    if (!named.name.empty()) scope.define(named);
    properties.push_back({named.name, tokens.text_since(start),
                          [&scope, body = named.body](Model&) { return scope.resolve(body); }});
  }
  return properties;
}

}  // namespace ratebound
