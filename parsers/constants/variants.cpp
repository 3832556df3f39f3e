#include "parsers/constants/variants.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/model/limits.h"
#include "parsers/constants/curves.h"

namespace ratebound {
namespace {

std::string variant_name(const NamedModel& named) {
  std::string name = named.file.empty() ? "" : "model=" + named.file;
  for (const Setting& setting : named.model.settings)
    name.append(name.empty() ? "" : " ").append(setting.text());
  return name;
}

Argument argument_for(const Parameter& parameter, const BoundModel& model, LoadedProblem& loaded) {
  for (const Setting& setting : model.settings) {
    if (setting.range->name == parameter.name) return {std::nullopt, setting.value};
  }
  std::vector<Parameter>& all = loaded.problem.parameters;
  const std::size_t position = std::ranges::find(all, parameter.name, &Parameter::name) - all.begin();
  if (position == all.size()) all.push_back(parameter);
  all[position].needed |= parameter.needed;
  const auto own = model.varied.find(parameter.name);
  if (own == model.varied.end()) return {position};
  auto first = std::ranges::find(loaded.varied, parameter.name, &VariedConstant::name);
  if (first == loaded.varied.end()) first = loaded.varied.insert(first, own->second);
  // The draw is the same share of each one's room.
  const VariedConstant& here = own->second;
  if (here.room == std::abs(here.value) && first->room == std::abs(first->value))
    return {position, here.value / first->value};
  const double factor = here.room / first->room;
  return {position, factor, here.value - factor * first->value};
}

void require_same_measures(std::span<const NamedModel> models) {
  const std::vector<Measure>& first = models[0].model.problem->measures;
  for (const NamedModel& each : models) {
    if (std::ranges::equal(each.model.problem->measures, first, {}, &Measure::label, &Measure::label))
      continue;
    throw InputError(fmt::format("{} does not have the measures of {}; give the same to both with {}",
                                 each.file, models[0].file, mention(Option::kProp)));
  }
  if (models.size() * first.size() > kMaxMeasures)
    throw LimitError(fmt::format("the variants exceed the limit of {} measures", kMaxMeasures));
}

}  // namespace

void join_variants(std::span<const NamedModel> models, LoadedProblem& loaded) {
  require_same_measures(models);
  const Problem& first = *models[0].model.problem;
  Problem& whole = loaded.problem = {.model = first.model,
                                     .initial_weights = first.initial_weights,
                                     .dynamics = first.dynamics,
                                     .aspects = first.aspects,
                                     .data = first.data,
                                     .history = first.history};
  std::vector<std::vector<std::optional<Horizon>>> points;
  for (const NamedModel& each : models) {
    Variant variant{variant_name(each), each.model.problem};
    for (const Parameter& parameter : each.model.problem->parameters)
      variant.arguments.push_back(argument_for(parameter, each.model, loaded));
    points.push_back(points_on_curves(each.model, each.file));
    whole.variants.push_back(std::move(variant));
  }
  for (std::size_t m = 0; m < first.measures.size(); ++m) {
    for (std::size_t v = 0; v < models.size(); ++v) {
      Measure& measure = whole.measures.emplace_back(models[v].model.problem->measures[m]);
      measure.point = points[v][m];
      for (const Setting& setting : models[v].model.settings)
        measure.settings.emplace_back(setting.range->name, setting.value);
      if (whole.variants[v].name.empty()) continue;
      measure.label += ' ' + whole.variants[v].name;
      measure.text += ' ' + whole.variants[v].name;
    }
  }
  if (whole.variants[0].name.empty()) whole.variants.clear();
}

}  // namespace ratebound
