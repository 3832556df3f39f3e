#include "parsers/tables/distribution_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/model/errors.h"
#include "parsers/tables/cell_text.h"
#include "parsers/text/suggestion.h"

namespace ratebound {

std::vector<FamilySyntax> families_named(std::string_view name) {
  std::string plain = lower_case(name);
  std::erase_if(plain, [](char byte) { return byte == '-' || byte == '_' || byte == ' '; });
  const std::string wanted = plain == "gaussian" ? "normal" : plain == "interval" ? "uniform" : plain;
  std::vector<std::string> known = {"gaussian", "interval"};
  std::string list;
  std::vector<FamilySyntax> forms;
  for (const FamilySyntax& family : families()) {
    if (family.name == wanted) forms.push_back(family);
    if (std::ranges::count(known, family.name) > 0) continue;
    known.emplace_back(family.name);
    list.append(list.empty() ? "" : ", ").append(family.name);
  }
  if (!forms.empty()) return forms;
  const std::string hint = did_you_mean(plain, known);
  throw InputError(fmt::format("unknown distribution {}{}", in_quotes(name),
                               hint.empty() ? "; expected one of " + list : hint));
}

std::string forms_text(const std::vector<FamilySyntax>& forms) {
  std::vector<std::string> choices;
  choices.reserve(forms.size());
  for (const FamilySyntax& form : forms)
    choices.push_back(fmt::to_string(fmt::join(std::span(form.arguments).first(form.required), " and ")));
  return fmt::format("{} takes {}", forms.front().name, fmt::join(choices, ", or "));
}

std::vector<std::string_view> argument_spellings(std::string_view argument) {
  if (argument == "std") return {"std", "sd", "stdev", "stddev"};
  if (argument == "lb") return {"lb", "min", "lower"};
  if (argument == "ub") return {"ub", "max", "upper"};
  if (argument == "ef") return {"ef", "error_factor", "error factor"};
  if (argument == "k") return {"k", "events", "failures"};
  if (argument == "n") return {"n", "trials", "demands"};
  return {argument};
}

}  // namespace ratebound
