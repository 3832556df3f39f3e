#include "tools/job/given_draws.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <set>

#include "engine/sampling/dependence.h"
#include "parsers/tables/cell_text.h"

namespace ratebound {
namespace {

// Appends those rows of `table`, with the columns that `part` has.
void append_rows(const SampleTable& table, const std::function<bool(std::size_t row)>& is_kept,
                 SampleTable& part) {
  std::vector<std::size_t> columns(part.names.size());
  std::ranges::transform(part.names, columns.begin(), [&](const std::string& name) {
    return std::ranges::find(table.names, name) - table.names.begin();
  });
  for (std::size_t row = 0; row < table.samples; ++row) {
    if (!is_kept(row)) continue;
    ++part.samples;
    for (const std::size_t column : columns) part.values.push_back(table.row(row)[column]);
  }
}

SampleTable every_nth_draw(const SampleTable& table, std::vector<std::string> names, std::size_t step) {
  SampleTable part{std::move(names)};
  append_rows(
      table, [&](std::size_t row) { return row % step == 0; }, part);
  return part;
}

}  // namespace

void DrawFiles::add(const Input& input) {
  files_.emplace_back(input);
  names_.push_back(input.name());
}

std::vector<std::string> DrawFiles::columns() const {
  std::vector<std::string> all;
  std::set<std::string> seen;
  for (const SampleFile& file : files_)
    std::ranges::copy_if(file.names(), std::back_inserter(all),
                         [&](const std::string& name) { return seen.insert(name).second; });
  return all;
}

GivenDraws DrawFiles::read(const std::vector<std::string>& needed) && {
  if (files_.size() == 1) return std::move(files_[0]).read(needed);
  GivenDraws all{{needed}};
  for (std::size_t i = 0; i < files_.size(); ++i) {
    for (const std::string& name : needed) {
      if (std::ranges::count(files_[i].names(), name) > 0) continue;
      throw InputError(fmt::format("{}: there is no column {}, which another file of --samples has",
                                   names_[i], in_quotes(name)));
    }
    const GivenDraws own = std::move(files_[i]).read(needed);
    append_rows(
        own.table, [](std::size_t) { return true; }, all.table);
    if (own.weight_column) all.weight_column = own.weight_column;
  }
  return all;
}

// The evidence names no file, since it goes into solutions.csv, which does not depend on paths.
std::size_t take_draws(GivenDraws draws, const std::vector<std::string>& used,
                       std::optional<std::size_t> thin, UseOfDraws use, SamplingPlan& plan,
                       const Notify& receiver) {
  SampleTable& given = plan.given = std::move(draws.table);
  if (thin.value_or(1) > 1) given = every_nth_draw(given, given.names, *thin);
  if (used.empty()) return thin.value_or(1);
  if (draws.weight_column) {
    const std::string evidence = fmt::format(
        "the given draws are not equally likely, since the column {} weights them; "
        "draw far fewer rows by those weights",
        in_quotes(*draws.weight_column));
    if (use != UseOfDraws::kTable) throw InputError(evidence);
    plan.dependence = {evidence};
    notify(receiver, evidence);
    return thin.value_or(1);
  }
  const std::optional<Dependence> found =
      use == UseOfDraws::kEstimates ? std::nullopt : find_dependence(every_nth_draw(given, used, 1));
  if (!found) return thin.value_or(1);
  if (thin) {
    plan.dependence = {fmt::format("{}, so they give no guarantee; leave out --thin, or try --thin {}",
                                   found->evidence, *thin * found->thin)};
    notify(receiver, plan.dependence.evidence);
  } else if (use == UseOfDraws::kTable) {
    plan.dependence = {found->evidence, found->thin};
    notify(receiver, fmt::format("{}; all are solved, but a guarantee can rest on only one row in {}",
                                 found->evidence, found->thin));
  } else {
    notify(receiver, thinning_notice(*found, given.samples));
    given = every_nth_draw(given, given.names, *(thin = found->thin));
  }
  return thin.value_or(1);
}

void put_pilots_last(SampleTable& draws, std::size_t pilots, std::uint64_t seed) {
  const std::vector<bool> is_pilot = pick_at_random(draws.samples, pilots, seed);
  SampleTable sorted{draws.names};
  for (const bool wanted : {false, true})
    append_rows(
        draws, [&](std::size_t row) { return is_pilot[row] == wanted; }, sorted);
  draws = std::move(sorted);
}

}  // namespace ratebound
