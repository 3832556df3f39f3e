#include "parsers/initial_weights.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "parsers/csl/formula_parser.h"
#include "parsers/tables/cell_text.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {
namespace {

Expr expression_in(const Source& cell, Scope& scope) {
  Tokens tokens(cell);
  const Expr syntax = FormulaParser(tokens).expression();
  if (!tokens.at(TokenKind::kEnd)) tokens.fail("the end of the cell");
  Expr value = scope.resolve(syntax);
  if (value->has_query)
    throw InputError(syntax->where, "an initial state must be picked by its variables alone");
  return value;
}

Expr has_value(TableReader& table, std::size_t column, Scope& scope) {
  const std::string& name = table.header()[column];
  if (!scope.has_name(name))
    table.fail_at_header(column,
                         fmt::format("expected weight, state or a variable's name, but found '{}'", name));
  const Source cell = table.fragment(column);
  const Expr variable = scope.resolve(make_untyped(Node{.op = Op::kName, .name = name, .where = {cell}}));
  const auto equals = [&](const Expr& value) { return make(Op::kEqual, {variable, value}, {cell}); };
  if (variable->type == Type::kBool) return equals(boolean(table.boolean(column, false)));
  // As an expression, 2.000 would be 2 whatever the table's decimal mark.
  const std::optional<double> number = parse_number(cell->text);
  if (number && std::isfinite(*number)) return equals(literal(table.number(column)));
  return equals(expression_in(cell, scope));
}

}  // namespace

std::vector<InitialWeight> read_initial_weights(const Input& input, Scope& scope) {
  const std::vector<std::string_view> weight_names{"weight", "probability"};
  TableReader table(input, {"Initial", {weight_names.begin(), weight_names.end()}, kMaxSettingsTableBytes});
  const std::size_t weight = table.find_column(weight_names).value_or(0);
  const std::optional<std::size_t> state = table.find_column({"state"});
  std::vector<InitialWeight> rows;
  while (table.next_row()) {
    std::vector<Expr> conditions;
    for (std::size_t column = 0; column < table.header().size(); ++column) {
      if (column == weight || table.header()[column].empty() || table.text(column).empty()) continue;
      const bool is_condition = column == state && !scope.has_name(table.header()[column]);
      conditions.push_back(
          is_condition ? require_type(expression_in(table.fragment(column), scope), Type::kBool, "a state")
                       : has_value(table, column, scope));
    }
    const double value = table.finite_number(weight);
    if (value < 0) table.fail(weight, "a weight must not be negative");
    if (conditions.empty()) table.fail(weight, "this row names no state");
    const Location where = conditions[0]->where;
    rows.push_back({make(Op::kAnd, std::move(conditions), where), value});
  }
  if (rows.empty()) table.fail_at_header(weight, "there are no weights below this header");
  const double largest = std::ranges::max(rows, {}, &InitialWeight::weight).weight;
  const bool are_probabilities = largest < 1 || (largest == 1 && table.find_column({"probability"}));
  for (InitialWeight& row : rows) row.is_probability = are_probabilities;
  return rows;
}

}  // namespace ratebound
