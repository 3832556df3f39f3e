#include "parsers/tables/csv_text.h"

#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

constexpr char kGuard = '\'';
constexpr std::string_view kParameterPrefix = "param:";
constexpr std::string_view kLowerSuffix = ":lower";
constexpr std::string_view kUpperSuffix = ":upper";

bool starts_with_keyword(std::string_view text) {
  const std::string lower = lower_case(text);
  return lower == "sample" || lower.starts_with(kParameterPrefix);
}

bool ends_with_side(std::string_view text) {
  const std::string lower = lower_case(text);
  return lower.ends_with(kLowerSuffix) || lower.ends_with(kUpperSuffix);
}

// The name "x:lower" is written "x:lower'", and so "x:lower'" must become "x:lower''".
bool needs_end_guard(std::string_view name) {
  return ends_with_side(name.substr(0, name.find_last_not_of(kGuard) + 1));
}

bool needs_guard(std::string_view text) {
  return text.find_first_of("\t\r") == 0 || trimmed(text).find_first_of("=+-@#'") == 0;
}

// Cells are quoted for every delimiter that a reader might try.
std::string cell(std::string_view text, bool guard) {
  const bool quote = text.find_first_of(",;|\t\"\r\n") != std::string_view::npos || trimmed(text) != text;
  std::string result = quote ? "\"" : "";
  if (guard) result += kGuard;
  for (const char byte : text) result.append(byte == '"' ? 2 : 1, byte);
  if (quote) result += '"';
  return result;
}

}  // namespace

std::string csv_text(std::string_view text) { return cell(text, needs_guard(text)); }

std::string_view unguarded(std::string_view cell) {
  // Any other apostrophe is the user's own.
  return cell.starts_with(kGuard) && needs_guard(cell.substr(1)) ? cell.substr(1) : cell;
}

std::string csv_header(const SolutionColumn& column) {
  if (column.role == ColumnRole::kSample) return "sample";
  if (column.role == ColumnRole::kParameter) return cell(std::string(kParameterPrefix) + column.name, false);
  std::string text = column.name;
  if (column.role != ColumnRole::kMeasure) {
    text += column.role == ColumnRole::kLower ? kLowerSuffix : kUpperSuffix;
  } else if (needs_end_guard(text)) {
    text += kGuard;
  }
  return cell(text, needs_guard(text) || starts_with_keyword(text) || parse_number(text).has_value());
}

SolutionColumn parse_solution_column(std::string_view cell) {
  if (starts_with_keyword(cell)) {
    if (cell.find(':') == std::string_view::npos) return {ColumnRole::kSample};
    return {ColumnRole::kParameter, std::string(cell.substr(kParameterPrefix.size()))};
  }
  if (cell.starts_with(kGuard)) cell.remove_prefix(1);
  if (ends_with_side(cell)) {
    return {lower_case(cell).ends_with(kLowerSuffix) ? ColumnRole::kLower : ColumnRole::kUpper,
            std::string(cell.substr(0, cell.size() - kLowerSuffix.size()))};
  }
  if (needs_end_guard(cell)) cell.remove_suffix(1);
  return {ColumnRole::kMeasure, std::string(cell)};
}

}  // namespace ratebound
