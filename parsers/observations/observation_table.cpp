#include "parsers/observations/observation_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <regex>
#include <unordered_map>

#include "parsers/csl/formula_parser.h"
#include "parsers/observations/observe_option.h"
#include "parsers/tables/cell_text.h"
#include "parsers/tables/table_limits.h"
#include "parsers/tables/table_reader.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

const TableKind kObservationTable{"Data", {"time"}, kMaxDataTableBytes};

bool is_unseen(std::string_view cell) {
  return cell.empty() || (cell.size() <= 4 &&
                          std::ranges::count(std::array{"na", "n/a", "#n/a", "nan", "none", "null", "<na>"},
                                             lower_case(cell)) > 0);
}

// Only an error needs a row's place, so the table is read again for it.
std::string place_in(const Input& input, std::uint32_t number) {
  TableReader table(input, kObservationTable);
  while (table.next_row()) {
    if (table.row_number() == number) return table.place(0);
  }
  return fmt::format("{}:{}", input.name(), number);
}

// What the two tables of a job share.
struct ObservedNames {
  const ObservationRequest& request;
  Scope& scope;
  const Model& model;
  bool is_tree;
  std::vector<Gauge> gauges;
  std::vector<Expr>& aspects;
  std::set<std::string> used;  // The columns of gauges, and those that are ignored, in lower case.
};

class ObservationReader {
 public:
  ObservationReader(const Input& input, ObservedNames& names)
      : names_(names), table_(input, kObservationTable), time_(table_.require_column("time")) {
    found_ = {.name = input.name(),
              .starts_at_first_row = names.request.starts_at_first_row,
              .place_of_row = [input](std::uint32_t number) { return place_in(input, number); },
              .is_complete = names.request.is_complete};
    for (std::size_t column = 0; column < table_.header().size(); ++column) {
      if (column != time_ && !table_.header()[column].empty()) classify(column);
    }
    if (values_.empty() && readings_.empty() && !state_)
      table_.fail_at_header(time_,
                            "no column says what was seen; add one for a variable, or a column 'state'");
    if (found_.is_complete && values_.empty())
      table_.fail_at_header(time_, "a complete table needs a column for each variable whose changes it has");
  }

  Observations read() {
    while (table_.next_row()) {
      const double time = time_of_row();
      unit_of_row().push_back(
          {time, number_of(sighting_of_row()), static_cast<std::uint32_t>(table_.row_number())});
    }
    if (found_.units.empty()) table_.fail_at_header(time_, "there are no rows below this header");
    for (std::vector<Observations::Row>& unit : found_.units) put_in_order(unit);
    return std::move(found_);
  }

 private:
  struct ValueColumn {
    std::size_t column, aspect;
  };

  // A variable, a formula or a label; in a tree, an element.
  [[nodiscard]] std::vector<std::pair<std::string, Expr>> observable() const {
    std::vector<std::pair<std::string, Expr>> all;
    std::ranges::copy_if(names_.model.names, std::back_inserter(all),
                         [](const auto& entry) { return entry.second->has_variable; });
    for (const auto& [label, meaning] : names_.model.labels) {
      all.emplace_back(label, meaning);
      if (names_.is_tree && label.ends_with("_failed"))
        all.emplace_back(label.substr(0, label.rfind('_')), meaning);
    }
    return all;
  }

  void classify(std::size_t column) {
    const std::string &name = table_.header()[column], plain = lower_case(name);
    if (!headers_.insert(name).second)
      table_.fail_at_header(column, fmt::format("there are two columns {}", in_quotes(name)));
    const auto is_it = [&](const std::string& other) { return lower_case(other) == plain; };
    const auto gauge = std::ranges::find_if(names_.gauges, is_it, &Gauge::column);
    if (gauge != names_.gauges.end() || std::ranges::any_of(names_.request.ignored, is_it)) {
      names_.used.insert(plain);
      if (gauge == names_.gauges.end()) return;
      readings_.push_back(column);
      return found_.gauges.push_back(*gauge);
    }
    auto meaning = std::ranges::find(observable_, name, &std::pair<std::string, Expr>::first);
    if (meaning == observable_.end() && (plain == "unit" || plain == "state" || plain == "exact")) {
      (plain == "unit" ? unit_ : plain == "state" ? state_ : exact_) = table_.find_column({plain});
      return;
    }
    const auto matches = [&](const auto& entry) { return is_it(entry.first); };
    if (meaning == observable_.end() && std::ranges::count_if(observable_, matches) == 1)
      meaning = std::ranges::find_if(observable_, matches);
    if (meaning == observable_.end()) refuse_column(column);
    values_.push_back({column, add_aspect(meaning->second, {})});
    found_.columns.push_back(
        {meaning->first + (names_.is_tree && !meaning->first.ends_with("failed") ? "_failed" : ""),
         values_.back().aspect});
  }

  [[noreturn]] void refuse_column(std::size_t column) const {
    const std::string& name = table_.header()[column];
    std::vector<std::string> known{"unit", "state", "exact"};
    for (const auto& entry : observable_) known.push_back(entry.first);
    const std::string hint = did_you_mean(name, known);
    table_.fail_at_header(
        column,
        fmt::format("the column {} names no {} of the model{} Call the column of the units 'unit'; for noisy "
                    "readings, use {}; {} passes over it",
                    in_quotes(name), names_.is_tree ? "element" : "variable", hint.empty() ? "." : hint,
                    mention(Option::kObserve), mention(Option::kIgnore, in_quotes(name))));
  }

  std::size_t add_aspect(const Expr& meaning, const Location& where) {
    names_.aspects.push_back(as_aspect(meaning, where));
    return names_.aspects.size() - 1;
  }

  double time_of_row() {
    static const std::regex date(R"(\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}.*|\d{1,2}:\d\d.*)");
    const std::string_view cell = table_.text(time_);
    if (table_.is_date(time_) ||
        (!parse_number(cell) && cell.size() < 100 && std::regex_match(cell.begin(), cell.end(), date)))
      table_.fail(time_, fmt::format("this is a date or a time of day, but a time is a number in the model's "
                                     "unit. Subtract the day on which the unit "
                                     "was new (in a spreadsheet, =B2-C2 gives days, and =(B2-C2)*24 hours), "
                                     "and format that as a number"));
    const double time = table_.finite_number(time_);
    if (time < 0) table_.fail(time_, "a time must not be negative");
    return time;
  }

  std::vector<Observations::Row>& unit_of_row() {
    const std::string name(unit_ ? table_.text(*unit_) : "");
    if (unit_ && name.empty()) table_.fail(*unit_, "the cell is empty; name the unit in each of its rows");
    const auto [entry, is_new] = units_.try_emplace(name, found_.units.size());
    if (is_new) found_.units.emplace_back();
    return found_.units[entry->second];
  }

  double value_in(std::size_t column, Type type) {
    if (type == Type::kBool) {
      const std::string word = lower_case(table_.text(column));
      if (names_.is_tree && (word == "failed" || word == "down")) return 1;
      if (names_.is_tree && (word == "up" || word == "ok" || word == "working")) return 0;
      return table_.boolean(column, false) ? 1 : 0;
    }
    const double value = table_.finite_number(column);
    if (type == Type::kInt && (value != std::floor(value) || std::abs(value) > 0x1p53))
      table_.fail(column, "expected a whole number, but found " + in_quotes(table_.text(column)));
    return value;
  }

  // In a model of one variable, the cell may also be its value.
  std::size_t condition_in(std::size_t column) {
    const auto [entry, is_new] = conditions_.try_emplace(std::string(table_.text(column)));
    if (!is_new) return entry->second;
    Tokens tokens(table_.fragment(column));
    const Expr written = FormulaParser(tokens).expression();
    if (!tokens.at(TokenKind::kEnd)) tokens.fail("the end of the cell");
    const bool is_label = written->op == Op::kName && !names_.scope.has_name(written->name) &&
                          names_.model.labels.contains(written->name);
    Expr condition = is_label ? names_.model.labels.at(written->name) : names_.scope.resolve(written);
    if (is_literal(condition) && condition->type == Type::kInt && names_.model.variables.size() == 1)
      condition = make(Op::kEqual, {names_.model.names.at(names_.model.variables[0].name), condition},
                       written->where);
    return entry->second =
               add_aspect(require_type(condition, Type::kBool, "a state, such as worn>=2,"), written->where);
  }

  Sighting sighting_of_row() {
    Sighting seen{.is_exact = exact_ && !is_unseen(table_.text(*exact_)) && table_.boolean(exact_, false)};
    for (const auto& [column, aspect] : values_) {
      if (!is_unseen(table_.text(column)))
        seen.values.emplace_back(aspect, value_in(column, names_.aspects[aspect]->type));
    }
    if (state_ && !is_unseen(table_.text(*state_))) seen.values.emplace_back(condition_in(*state_), 1);
    for (std::size_t gauge = 0; gauge < readings_.size(); ++gauge) {
      const std::size_t column = readings_[gauge];
      if (is_unseen(table_.text(column))) continue;
      const bool is_count = found_.gauges[gauge].law != GaugeLaw::kNormal;
      seen.readings.emplace_back(gauge, value_in(column, is_count ? Type::kInt : Type::kReal));
      if (is_count && seen.readings.back().second < 0) table_.fail(column, "a count must not be negative");
    }
    if (exact_ && seen.is_exact && seen.values.empty())
      table_.fail(*exact_, "an exact row must say what became true of the state");
    return seen;
  }

  std::uint32_t number_of(const Sighting& seen) {
    const auto [entry, is_new] = sightings_.try_emplace(seen, found_.sightings.size());
    if (is_new) found_.sightings.push_back(seen);
    return entry->second;
  }

  // A chain makes one jump at a time, so exact rows at one time tell of the same one. A unit's start may take
  // several rows too.
  void put_in_order(std::vector<Observations::Row>& unit) {
    const auto is_exact = [&](const Observations::Row& row) {
      return found_.sightings[row.sighting].is_exact;
    };
    std::ranges::stable_sort(
        unit, {}, [&](const Observations::Row& row) { return std::pair(row.time, !is_exact(row)); });
    std::size_t kept = 0;
    for (std::size_t i = 1; i < unit.size(); ++i) {
      const bool is_start = kept == 0 && found_.starts_at_first_row;
      if (unit[i].time != unit[kept].time || !(is_start || is_exact(unit[i]))) {
        unit[++kept] = unit[i];
        continue;
      }
      Sighting both = found_.sightings[unit[kept].sighting];
      const Sighting& more = found_.sightings[unit[i].sighting];
      both.values.insert(both.values.end(), more.values.begin(), more.values.end());
      both.readings.insert(both.readings.end(), more.readings.begin(), more.readings.end());
      std::ranges::sort(both.values);
      both.values.erase(std::unique(both.values.begin(), both.values.end()), both.values.end());
      unit[kept].sighting = number_of(both);
    }
    unit.resize(kept + 1);
    if (!found_.starts_at_first_row) return;
    Sighting first = found_.sightings[unit[0].sighting];
    first.is_exact = false;  // It is given, and no matter of chance.
    unit[0].sighting = number_of(first);
  }

  ObservedNames& names_;
  TableReader table_;
  std::size_t time_;
  const std::vector<std::pair<std::string, Expr>> observable_ = observable();
  std::set<std::string> headers_;
  std::optional<std::size_t> unit_, state_, exact_;
  std::vector<ValueColumn> values_;
  std::vector<std::size_t> readings_;  // The column of each gauge.
  std::unordered_map<std::string, std::size_t> units_, conditions_;
  std::map<Sighting, std::uint32_t> sightings_;
  Observations found_;
};

}  // namespace

void read_observations(const ObservationRequest& request, Scope& scope, const Model& model, bool is_tree,
                       const std::set<std::string>& given, Problem& problem) {
  if (request.data.empty() && request.history.empty()) {
    if (request.is_complete) throw InputError("there is no table of observations that could be complete");
    if (request.gauges.empty() && request.ignored.empty() && !request.starts_at_first_row) return;
    throw InputError(fmt::format("{} is about a table of observations, but there is none",
                                 mention(!request.gauges.empty()       ? Option::kObserve
                                         : request.starts_at_first_row ? Option::kStart
                                                                       : Option::kIgnore)));
  }
  ObservedNames names{request, scope, model, is_tree, {}, problem.aspects};
  for (const std::string& text : request.gauges) {
    Gauge gauge = parse_observe_option(text, scope, model, given, problem.aspects);
    if (std::ranges::count(names.gauges, gauge.column, &Gauge::column) > 0)
      throw InputError(
          fmt::format("{}: the column {} has two laws", mention(Option::kObserve), in_quotes(gauge.column)));
    names.gauges.push_back(std::move(gauge));
  }
  const auto read = [&](const Input& input) {
    return input.empty() ? nullptr
                         : std::make_shared<const Observations>(ObservationReader(input, names).read());
  };
  problem.history = read(request.history);
  problem.data = read(request.data);
  if (problem.history && problem.history->units.size() > 1)
    throw InputError(fmt::format("{}: {} takes the rows of one unit, but here a second begins",
                                 problem.history->place_of_row(problem.history->units[1][0].number),
                                 mention(Option::kGiven)));
  for (const Gauge& gauge : names.gauges) {
    if (!names.used.contains(lower_case(gauge.column)))
      throw InputError(
          fmt::format("{}: the table has no column {}", mention(Option::kObserve), in_quotes(gauge.column)));
  }
}

}  // namespace ratebound
