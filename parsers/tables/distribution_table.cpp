#include "parsers/tables/distribution_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "parsers/tables/cell_text.h"
#include "parsers/tables/distribution_names.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/table_reader.h"

namespace ratebound {
namespace {

// Gives the errors of `step` the place of a cell.
template <class Step>
decltype(auto) at_cell(const TableReader& table, std::size_t column, const Step& step) {
  try {
    return step();
  } catch (const InputError& error) {
    table.fail(column, error.what());
  }
}

std::vector<std::optional<double>> read_arguments(TableReader& table, const FamilySyntax& family,
                                                  std::size_t type) {
  std::vector<std::optional<double>> arguments;
  for (const std::string_view name : family.arguments) {
    const auto column = table.find_column(argument_spellings(name));
    const bool required = arguments.size() < family.required;
    if (required && !column) table.fail(type, fmt::format("{} needs a column '{}'", family.name, name));
    const bool given = column && (required || !table.text(*column).empty());
    arguments.push_back(given ? std::optional(table.computed_number(*column)) : std::nullopt);
  }
  return arguments;
}

// The usual form if its cells are filled, since any other column may hold notes. Else the one form whose are.
const FamilySyntax& filled_form(const TableReader& table, const std::vector<FamilySyntax>& forms,
                                std::size_t type) {
  const auto is_filled = [&](const FamilySyntax& form) {
    return std::ranges::all_of(std::span(form.arguments).first(form.required), [&](std::string_view name) {
      const auto column = table.find_column(argument_spellings(name));
      return column && !table.text(*column).empty();
    });
  };
  if (forms.size() == 1 || is_filled(forms.front())) return forms.front();
  if (std::ranges::count_if(forms, is_filled) == 1) return *std::ranges::find_if(forms, is_filled);
  table.fail(type, forms_text(forms) + "; fill in the columns of exactly one of these");
}

}  // namespace

std::vector<ParameterDistribution> read_distribution_table(const Input& input) {
  TableReader table(input, {"Parameters", {"name", "type"}, kMaxSettingsTableBytes});
  const std::size_t name_column = table.require_column("name");
  const std::size_t type_column = table.require_column("type");
  const auto inverse_column = table.find_switch_column("inverse");

  std::vector<ParameterDistribution> parameters;
  std::map<std::string, std::string> places;
  while (table.next_row()) {
    const std::string name(trimmed(table.fragment(name_column)->text));
    const auto [entry, is_new] = places.try_emplace(name, table.place(name_column));
    if (!is_new) {
      table.fail(name_column,
                 fmt::format("{} already has a distribution, at {}", in_quotes(name), entry->second));
    }
    const std::string_view type = table.text(type_column);
    const auto forms = at_cell(table, type_column, [&] { return families_named(type); });
    const FamilySyntax family = filled_form(table, forms, type_column);
    const auto arguments = read_arguments(table, family, type_column);
    const bool inverse = table.boolean(inverse_column, false);
    const auto build = [&] { return Distribution(family.family, arguments, inverse); };
    parameters.push_back({name, at_cell(table, type_column, build), entry->second});
  }
  return parameters;
}

}  // namespace ratebound
