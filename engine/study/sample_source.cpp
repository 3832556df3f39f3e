#include "engine/study/sample_source.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "bounds/containment_bound.h"

namespace ratebound {
namespace {

InputError without_distributions(std::span<const Parameter> missing) {
  std::vector<std::string> names, settings;
  for (const Parameter& parameter : missing) {
    names.push_back("'" + parameter.name + "'");
    settings.push_back(parameter.name + "=VALUE");
  }
  const bool is_one = missing.size() == 1;
  return {
      missing.front().where,
      fmt::format("parameter{} {} {} no distribution; give {} a row in the table of parameters, {} or {}",
                  is_one ? "" : "s", fmt::join(names, ", "), is_one ? "has" : "have", is_one ? "it" : "each",
                  mention(Option::kParam, "'" + missing.front().name + "=uniform(LOW,HIGH)'"),
                  mention(Option::kConst, fmt::to_string(fmt::join(settings, ","))))};
}

}  // namespace

SampleSource::SampleSource(const Problem& problem, const SamplingPlan& plan)
    : plan_(plan), parameter_count_(problem.parameters.size()) {
  if (plan.samples == 0 || plan.samples > kMaxBoundSamples) {
    throw InputError(
        fmt::format("the number of samples is {}, but must be from 1 to {}", plan.samples, kMaxBoundSamples));
  }
  if (!has(plan.samples - 1)) {
    throw InputError(
        fmt::format("{} samples were asked for, but only {} were given", plan.samples, plan.given.samples));
  }
  std::vector<Parameter> missing;
  for (std::size_t i = 0; i < problem.parameters.size(); ++i) {
    const Parameter& parameter = problem.parameters[i];
    if (!parameter.needed) continue;
    const auto column = std::ranges::find(plan.given.names, parameter.name);
    const auto distribution =
        std::ranges::find(plan.distributions, parameter.name, &ParameterDistribution::name);
    Origin origin{.parameter = i};
    if (column != plan.given.names.end()) {
      origin.column = column - plan.given.names.begin();
    } else if (const auto joint = std::ranges::find(plan.joint.names, parameter.name);
               joint != plan.joint.names.end()) {
      origin.joint = joint - plan.joint.names.begin();
    } else if (distribution != plan.distributions.end()) {
      origin.distribution = distribution - plan.distributions.begin();
      if (!distribution->distribution.is_certain()) uncertain_.push_back(names_.size());

    } else {
      missing.push_back(parameter);
    }
    names_.push_back(parameter.name);
    origins_.push_back(origin);
  }
  if (!missing.empty()) throw without_distributions(missing);
}

bool SampleSource::has(std::size_t index) const {
  return plan_.given.names.empty() || index < plan_.given.samples;
}

std::vector<std::string> SampleSource::uncertain_names() const {
  std::vector<std::string> names(uncertain_.size());
  std::ranges::transform(uncertain_, names.begin(), [&](std::size_t position) { return names_[position]; });
  return names;
}

Sample SampleSource::pick_and_freeze(std::size_t index) const {
  const std::size_t number = index / (uncertain_.size() + 2), column = index % (uncertain_.size() + 2);
  Sample mixed = sample(number);
  for (std::size_t j = 0; j < uncertain_.size(); ++j) {
    const Origin& origin = origins_[uncertain_[j]];
    if (column == 1 || column == 2 + j)
      mixed.values[origin.parameter] =
          draw(plan_.distributions[origin.distribution], plan_.seed, Stream::kPickFreeze, number);
  }
  return mixed;
}

Sample SampleSource::sample(std::size_t index, Stream stream) const {
  if (stream == Stream::kPickFreeze) return pick_and_freeze(index);

  Sample sample{index, std::vector<double>(parameter_count_, 1.0), stream};
  const std::size_t row = stream == Stream::kMain         ? index
                          : stream == Stream::kValidation ? size() + index
                                                          : plan_.given.samples - 1 - index;
  const std::vector<double> joint =
      plan_.joint.names.empty() ? std::vector<double>() : plan_.joint.draw(stream, index);
  for (const Origin& origin : origins_) {
    sample.values[origin.parameter] =
        origin.column  ? plan_.given.row(row)[*origin.column]
        : origin.joint ? joint[*origin.joint]
                       : draw(plan_.distributions[origin.distribution], plan_.seed, stream, index);
  }
  return sample;
}

std::vector<double> SampleSource::needed_values(const Sample& sample) const {
  std::vector<double> values;
  values.reserve(origins_.size());
  for (const Origin& origin : origins_) values.push_back(sample.values[origin.parameter]);
  return values;
}

}  // namespace ratebound
