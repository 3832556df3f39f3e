#include "parsers/faulttree/galileo_parser.h"

#include <fmt/format.h>

#include <set>

#include "parsers/faulttree/element_reader.h"

namespace ratebound {
namespace {

bool is_keyword(const GalileoStatement& statement, std::string_view keyword) {
  return !statement[0].is_quoted && statement[0].text == keyword && statement.size() == 2 &&
         (statement[1].is_quoted || statement[1].text.find('=') == std::string::npos);
}

}  // namespace

ParsedModel parse_galileo(const Source& source, const std::vector<GalileoStatement>& statements,
                          const std::string& top, const Notify& receiver) {
  std::set<std::string> said;
  const Notify once = [&](const std::string& message) {
    if (said.insert(message).second) notify(receiver, message);
  };
  ParsedModel parsed;
  Scope scope(parsed.model, parsed.constants);
  for (const GalileoStatement& statement : statements) {
    if (is_keyword(statement, "param"))
      scope.define({.name = statement[1].text, .type = Type::kReal, .where = statement[1].where});
  }
  std::optional<ElementName> toplevel;
  std::vector<WrittenElement> written;
  for (const GalileoStatement& statement : statements) {
    if (is_keyword(statement, "param")) continue;
    if (is_keyword(statement, "toplevel")) {
      if (toplevel)
        throw InputError(statement[0].where, fmt::format("a second toplevel, after '{}'", toplevel->text));
      toplevel = {statement[1].text, statement[1].where};
      continue;
    }
    if (!statement[0].is_quoted && statement[0].text == "toplevel" && statement.size() > 2 &&
        statement[1].is_quoted)
      throw InputError(statement[2].where, "syntax error: expected ';' after the toplevel's name");
    written.push_back(read_element(statement, scope));
  }
  if (!top.empty()) toplevel = {top, {make_source(mention(Option::kTop), top)}};
  if (!toplevel) throw InputError({source}, "expected a statement 'toplevel NAME;'");
  build_tree(std::move(written), *toplevel, parsed, once);
  return parsed;
}

}  // namespace ratebound
