#include "tools/job/plan_builder.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "parsers/tables/cell_text.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

constexpr std::size_t kListedColumns = 8;  // A posterior may have thousands.

// Among names of one or two letters, any is near any other.
std::string near_miss(const std::string& name, std::vector<std::string> known) {
  std::erase_if(known, [&](const std::string& each) {
    return each.size() <= 2 && lower_case(each) != lower_case(name);
  });
  return did_you_mean(name, known);
}

}  // namespace

PlanBuilder::PlanBuilder(const LoadedProblem& loaded, FindConstants find_constants, Notify receiver)
    : loaded_(loaded), find_constants_(std::move(find_constants)), receiver_(std::move(receiver)) {
  for (const Parameter& parameter : loaded.problem.parameters) {
    parameters_.push_back(parameter.name);
    if (parameter.needed) needed_.push_back(parameter.name);
  }
}

std::size_t PlanBuilder::add_samples(DrawFiles files, std::optional<std::size_t> thin, UseOfDraws use) {
  const std::string& file_name = sample_file_ = files.first_name();
  std::vector<std::string> used, unused;
  for (const std::string& name : files.columns()) (is_needed(name) ? used : unused).push_back(name);
  GivenDraws draws = std::move(files).read(used);
  const auto is_known = [&](const std::string& name) { return is_fixed(name) || is_idle(name); };
  if (needed_.empty() && std::ranges::none_of(unused, is_known)) {
    const std::string nearest =
        std::ranges::max(unused, {}, [&](const auto& name) { return !hint_for(name).empty(); });
    throw InputError(fmt::format("{}: no column is named after a real constant of the rates or measures: {}",
                                 file_name, why_unused(nearest)));
  }
  report_unused_columns(unused, file_name);
  spare_columns_ = std::move(unused);
  const std::size_t thinned = take_draws(std::move(draws), used, thin, use, plan_, receiver_);
  plan_.samples = plan_.given.samples;
  return thinned;
}

void PlanBuilder::report_unused_columns(std::span<const std::string> names,
                                        const std::string& file_name) const {
  if (names.empty()) return;
  // First those that may have been meant for the model.
  std::vector<std::string> listed, others;
  for (const std::string& name : names) {
    const bool is_near =
        is_fixed(name) || loaded_.problem.model.names.contains(name) || !hint_for(name).empty();
    if (is_near) listed.push_back(fmt::format("{} ({})", in_quotes(name), why_unused(name)));
    if (!is_near) others.push_back(in_quotes(name));
  }
  for (std::size_t i = 0; i < others.size() && listed.size() < kListedColumns; ++i)
    listed.push_back(others[i]);
  notify(receiver_,
         fmt::format(
             "{}: ignored as no parameter: column{} {}{}", file_name, names.size() == 1 ? "" : "s",
             fmt::join(listed, ", "),
             listed.size() < names.size() ? fmt::format(" and {} more", names.size() - listed.size()) : ""));
}

void PlanBuilder::add_option(ParameterDistribution entry) {
  if (is_fixed(entry.name) || is_covered(entry.name)) {
    throw InputError(
        fmt::format("--param: '{}' is already set by --const, --samples or another --param", entry.name));
  }
  if (!is_needed(entry.name)) {
    // A script may give all that the model leaves undefined, whichever measures it selects.
    if (!is_idle(entry.name)) throw InputError("--param: " + why_unused(entry.name));
    notify(receiver_, "--param: ignored, since " + why_unused(entry.name));
  }
  plan_.distributions.push_back(std::move(entry));
}

void PlanBuilder::add_table(std::vector<ParameterDistribution> rows, bool is_default) {
  std::erase_if(rows, [&](const auto& row) { return is_fixed(row.name) || is_covered(row.name); });
  // Stored checkpoints and shards have idle rows in their fingerprint, unless the job can do without
  // its default table.
  const auto is_indispensable = [&] {
    return !is_default || std::ranges::any_of(rows, [&](const ParameterDistribution& row) {
      return is_needed(row.name) && !has_own_value(row.name);
    });
  };
  for (const ParameterDistribution& row : rows) {
    if (!is_needed(row.name)) {
      spare_rows_.push_back(row);
      if (!is_idle(row.name) || !is_indispensable()) continue;
    } else if (!plan_.given.names.empty()) {
      from_table_.push_back(row.name);
      notify(receiver_,
             fmt::format("--samples has no column '{}', so it is drawn as {} says", row.name, row.place));
    }
    plan_.distributions.push_back(row);
  }
}

const std::vector<LoadedProblem::Constants>& PlanBuilder::constants() {
  if (!constants_) constants_ = find_constants_();
  return *constants_;
}

std::optional<std::string> PlanBuilder::rate_at_own_value() {
  for (const std::string& name : needed_) {
    if (!is_covered(name)) return name;
  }
  for (const LoadedProblem::Constants& model : constants()) {
    if (!model.own_rates.empty()) return *model.own_rates.begin();
  }
  return std::nullopt;
}

std::vector<std::string> PlanBuilder::constants_at_own_values() const {
  std::vector<std::string> names;
  std::ranges::copy_if(needed_, std::back_inserter(names),
                       [&](const std::string& name) { return !is_covered(name); });
  for (const auto& [name, meaning] : loaded_.problem.model.names) {
    if (is_literal(meaning) && meaning->type == Type::kReal && !is_fixed(name) &&
        std::ranges::count(parameters_, name) == 0)
      names.push_back(name);
  }
  return names;
}

// An integer or Boolean constant, or a formula of constants.
bool PlanBuilder::cannot_be_uncertain(const std::string& name) const {
  const auto known = loaded_.problem.model.names.find(name);
  return known != loaded_.problem.model.names.end() && !known->second->has_variable && !is_fixed(name) &&
         std::ranges::count(parameters_, name) == 0;
}

// A posterior has many columns that are no rates, so only a near miss counts.
void PlanBuilder::check_spare_columns() const {
  std::vector<std::string> without_column = constants_at_own_values();
  without_column.insert(without_column.end(), from_table_.begin(), from_table_.end());
  for (const std::string& name : spare_columns_) {
    if (cannot_be_uncertain(name))
      throw InputError(fmt::format("{}: the column {}", sample_file_, why_unused(name)));
    if (is_fixed(name) || std::ranges::count(parameters_, name) > 0) continue;
    if (const std::string hint = near_miss(name, without_column); !hint.empty())
      throw InputError(
          fmt::format("{}: the column {} names no parameter{} Rename the column, or if it is something else, "
                      "set that constant with --const or --param",
                      sample_file_, in_quotes(name), hint));
  }
}

// One table may serve several models, as long as it says all that there is to say about each.
void PlanBuilder::check_spare_rows() {
  for (const ParameterDistribution& row : spare_rows_) {
    if (cannot_be_uncertain(row.name))
      throw InputError(fmt::format("{}: {}", row.place, why_unused(row.name)));
    if (std::ranges::count(parameters_, row.name) == 0) {
      const bool is_near = !near_miss(row.name, constants_at_own_values()).empty();
      if (const std::optional<std::string> rate = is_near ? "" : rate_at_own_value()) {
        throw InputError(fmt::format(
            "{}: {}\n  {}. Correct or delete the row, set such constants with --const, or leave out the "
            "table with --params none.",
            row.place, why_unused(row.name),
            is_near ? "That constant would not get this distribution"
                    : fmt::format("The row may be meant for '{}', which the table does not give", *rate)));
      }
    }
    notify(receiver_, fmt::format("{}: ignored, since {}", row.place, why_unused(row.name)));
  }
}

// A design may lack a part. But if it has a rate instead that the other lacks, it may just call it otherwise.
void PlanBuilder::check_compared_models() {
  for (const LoadedProblem::Constants& model : constants()) {
    for (const std::string& name : needed_) {
      if (!is_covered(name) || model.all.contains(name)) continue;
      const auto& other =
          *std::ranges::find_if(constants(), [&](const auto& each) { return each.all.contains(name); });
      const auto instead = std::ranges::find_if(
          model.own_rates, [&](const std::string& rate) { return !other.all.contains(rate); });
      if (instead != model.own_rates.end()) {
        throw InputError(fmt::format(
            "'{0}' is uncertain in {1}, but {2} has no such constant, and would keep '{3}' at its own value. "
            "If they are the same rate, give both one name; else set '{3}' with --const or --param",
            name, other.file, model.file, *instead));
      }
      notify(receiver_,
             fmt::format("{} has no constant '{}', so those draws do not change it", model.file, name));
    }
  }
}

void PlanBuilder::check_nothing_is_lost() {
  check_spare_columns();
  check_spare_rows();
  if (loaded_.constants.size() > 1) check_compared_models();
}

void PlanBuilder::add_own_distributions() {
  std::vector<ParameterDistribution> rows = loaded_.distributions;
  std::erase_if(rows, [&](const ParameterDistribution& row) { return !is_needed(row.name); });
  add_table(std::move(rows), false);
}

void PlanBuilder::add_varied(double share) {
  if (loaded_.varied.empty())
    notify(receiver_,
           "--vary finds no constant to vary; it takes the real constants of the rates that have a value, "
           "and no distribution");
  for (const VariedConstant& constant : loaded_.varied) {
    // 15 digits are those that a double keeps of any decimal, so 0.1 + 20% shows as 0.12.
    const auto end = [&](double sign) {
      const double exact = constant.value + sign * share * constant.room;
      return parse_number(fmt::format("{:.15g}", exact)).value_or(exact);
    };
    plan_.distributions.push_back({constant.name, Distribution::uniform(end(-1), end(1)), "--vary"});
  }
}

bool PlanBuilder::is_needed(const std::string& name) const { return std::ranges::count(needed_, name) > 0; }

bool PlanBuilder::has_own_value(const std::string& parameter) const {
  return std::ranges::find(loaded_.problem.parameters, parameter, &Parameter::name)->has_own_value;
}

bool PlanBuilder::is_fixed(const std::string& name) const {
  return std::ranges::count(loaded_.fixed_constants, name) > 0;
}

bool PlanBuilder::is_covered(const std::string& name) const {
  return std::ranges::count(plan_.given.names, name) > 0 ||
         std::ranges::count(plan_.distributions, name, &ParameterDistribution::name) > 0;
}

// Of a name that is not needed: whether the model declares it as a real without a value.
bool PlanBuilder::is_idle(const std::string& name) const {
  return std::ranges::count(parameters_, name) > 0 && !has_own_value(name);
}

std::string PlanBuilder::why_unused(const std::string& name) const {
  if (is_fixed(name)) return "--const sets it";
  if (name == loaded_.sought) return fmt::format("--find looks for '{}'", name);
  if (std::ranges::count(parameters_, name) > 0)
    return fmt::format("neither the model nor a selected measure reads '{}'", name);
  const auto& names = loaded_.problem.model.names;
  if (const auto known = names.find(name); known != names.end()) {
    const Node& meaning = *known->second;
    if (meaning.has_variable || meaning.type == Type::kReal)
      return fmt::format("'{}' is a variable or a formula, and only a real constant can be uncertain", name);
    return fmt::format(
        "'{0}' is of type {1}, and only a real constant can be uncertain, or an integer with a distribution "
        "such as integers(1, 5) or poisson(3); declare it as 'const double', or compare values with --const "
        "{0}=A,B",
        name, type_name(meaning.type));
  }
  return fmt::format("the model has no parameter '{}'{}", name, hint_for(name));
}

// A constant with a value is no parameter yet, but can become one.
std::string PlanBuilder::hint_for(const std::string& name) const {
  std::vector<std::string> known = parameters_;
  for (const auto& [other, meaning] : loaded_.problem.model.names) {
    if (!meaning->has_variable) known.push_back(other);
  }
  return did_you_mean(name, known);
}

}  // namespace ratebound
