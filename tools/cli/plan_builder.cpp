#include "tools/cli/plan_builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/sampling/dependence.h"
#include "engine/system/join_text.h"
#include "parsers/tables/cell_text.h"
#include "parsers/text/suggestion.h"

namespace ratebound {
namespace {

constexpr std::size_t kListedColumns = 8;  // A posterior may have thousands.

SampleTable columns_of(const SampleTable& table, const std::vector<std::string>& names) {
  SampleTable part{names, table.samples, std::vector<double>(names.size() * table.samples)};
  for (std::size_t to = 0; to < names.size(); ++to) {
    const std::size_t from = std::ranges::find(table.names, names[to]) - table.names.begin();
    for (std::size_t row = 0; row < table.samples; ++row)
      part.values[row * names.size() + to] = table.row(row)[from];
  }
  return part;
}

// It names no file, since it goes into solutions.csv, which does not depend on paths.
std::string dependence_warning(const SampleTable& used, const std::optional<std::string>& weights,
                               std::size_t thin) {
  const std::optional<Dependence> found = find_dependence(used);
  if (!found && !weights) return "";
  std::string text = "the given draws are not independent, so the guarantee does not hold for them";
  if (found) {
    text += fmt::format(": {}; try --thin {}, which leaves {} of them", found->evidence, thin * found->thin,
                        (used.samples + found->thin - 1) / found->thin);
  }
  if (weights) {
    text += fmt::format(
        "{} the column {} weights them, which --thin does not mend; draw far fewer rows by those weights",
        found ? ". Also," : ":", in_quotes(*weights));
  }
  return text;
}

}  // namespace

PlanBuilder::PlanBuilder(const LoadedProblem& loaded, IsUndefined is_undefined, Notify receiver)
    : loaded_(loaded), is_undefined_(std::move(is_undefined)), receiver_(std::move(receiver)) {
  for (const Parameter& parameter : loaded.problem.parameters) {
    parameters_.push_back(parameter.name);
    if (parameter.needed) needed_.push_back(parameter.name);
  }
}

std::string PlanBuilder::add_samples(SampleFile file, const std::string& file_name, std::size_t thin) {
  std::vector<std::string> used, unused;
  for (const std::string& name : file.names()) (is_needed(name) ? used : unused).push_back(name);
  GivenDraws draws = std::move(file).read(used, thin);
  const auto is_known = [&](const std::string& name) { return is_fixed(name) || is_idle(name); };
  if (needed_.empty() && std::ranges::none_of(unused, is_known)) {
    const std::string nearest =
        std::ranges::max(unused, {}, [&](const auto& name) { return !hint_for(name).empty(); });
    throw InputError(fmt::format("{}: no column is named after a real constant of the rates or measures: {}",
                                 file_name, why_unused(nearest)));
  }
  report_unused_columns(unused, file_name);
  plan_.given = std::move(draws.table);
  plan_.samples = plan_.given.samples;
  if (used.empty()) return "";
  return dependence_warning(columns_of(plan_.given, used), draws.weight_column, thin);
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
             join_text(listed, ", "),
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
  // Recorded fingerprints include idle rows, unless the job can do without its default table.
  const auto is_indispensable = [&] {
    return !is_default || std::ranges::any_of(rows, [&](const ParameterDistribution& row) {
      return is_needed(row.name) && is_undefined_(row.name);
    });
  };
  for (const ParameterDistribution& row : rows) {
    if (!is_needed(row.name)) {
      notify(receiver_, fmt::format("{}: ignored, since {}", row.place, why_unused(row.name)));
      if (!is_idle(row.name) || !is_indispensable()) continue;
    } else if (!plan_.given.names.empty()) {
      notify(receiver_,
             fmt::format("--samples has no column '{}', so it is drawn as {} says", row.name, row.place));
    }
    plan_.distributions.push_back(row);
  }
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
  for (const auto& [name, value] : loaded_.varied) {
    // 15 digits are those that a double keeps of any decimal, so 0.1 + 20% shows as 0.12.
    const auto end = [&, centre = value](double sign) {
      const double exact = centre + sign * share * std::abs(centre);
      return parse_number(fmt::format("{:.15g}", exact)).value_or(exact);
    };
    plan_.distributions.push_back({name, Distribution::uniform(end(-1), end(1)), "--vary"});
  }
}

bool PlanBuilder::is_complete() const {
  return std::ranges::all_of(needed_, [this](const std::string& name) { return is_covered(name); });
}

bool PlanBuilder::is_needed(const std::string& name) const { return std::ranges::count(needed_, name) > 0; }

bool PlanBuilder::is_fixed(const std::string& name) const {
  return std::ranges::count(loaded_.fixed_constants, name) > 0;
}

bool PlanBuilder::is_covered(const std::string& name) const {
  return std::ranges::count(plan_.given.names, name) > 0 ||
         std::ranges::count(plan_.distributions, name, &ParameterDistribution::name) > 0;
}

// Of a name that is not needed: whether the model declares it as a real without a value.
bool PlanBuilder::is_idle(const std::string& name) const {
  return std::ranges::count(parameters_, name) > 0 && is_undefined_(name);
}

std::string PlanBuilder::why_unused(const std::string& name) const {
  if (is_fixed(name)) return "--const sets it";
  if (std::ranges::count(parameters_, name) > 0)
    return fmt::format("neither the model nor a selected measure reads '{}'", name);
  const auto& names = loaded_.problem.model.names;
  if (const auto known = names.find(name); known != names.end()) {
    const Node& meaning = *known->second;
    if (meaning.has_variable || meaning.type == Type::kReal)
      return fmt::format("'{}' is a variable or a formula, and only a real constant can be uncertain", name);
    return fmt::format(
        "'{0}' is of type {1}, and only a real constant can be uncertain; declare it as "
        "'const double', or compare values with --const {0}=A,B",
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
