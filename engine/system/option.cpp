#include "engine/system/option.h"

#include <algorithm>
#include <array>
#include <utility>

namespace ratebound {
namespace {

constexpr std::string_view kOpen = "‹", kClose = "›";

using OptionName = std::pair<Option, std::string_view>;
constexpr auto kOptionNames = std::to_array<OptionName>({
    {Option::kAgainst, "against"},
    {Option::kBeta, "beta"},
    {Option::kConst, "const"},
    {Option::kDirections, "directions"},
    {Option::kEpsilon, "epsilon"},
    {Option::kFacets, "facets"},
    {Option::kFloor, "floor"},
    {Option::kInitial, "initial"},
    {Option::kMaxStates, "max_states"},
    {Option::kMaxSteps, "max_steps"},
    {Option::kNoSplit, "no_split"},
    {Option::kParam, "param"},
    {Option::kPartial, "partial"},
    {Option::kPrecision, "precision"},
    {Option::kProp, "prop"},
    {Option::kProps, "props"},
    {Option::kRefine, "refine"},
    {Option::kRefinePrecision, "refine_precision"},
    {Option::kRho, "rho"},
    {Option::kScales, "scales"},
    {Option::kSelect, "select"},
    {Option::kSense, "sense"},
    {Option::kShape, "shape"},
    {Option::kShard, "shard"},
    {Option::kRequire, "require"},
    {Option::kBaseline, "baseline"},
    {Option::kBound, "bound"},
    {Option::kEta, "eta"},
    {Option::kNoReduce, "no_reduce"},
    {Option::kRate, "rate"},
    {Option::kSamples, "samples"},
    {Option::kSide, "side"},
    {Option::kVary, "vary"},
    {Option::kTop, "top"},
    {Option::kThin, "thin"},
});

}  // namespace

std::string_view name_of(Option option) {
  return std::ranges::find(kOptionNames, option, &OptionName::first)->second;
}

std::string mention(Option option, std::string_view value) {
  return std::string(kOpen)
      .append(name_of(option))
      .append(value.empty() ? "" : " ")
      .append(value)
      .append(kClose);
}

std::string spell_options(std::string_view message, const OptionSpelling& spelling) {
  std::string spelt;
  for (std::size_t open = message.find(kOpen); open != std::string_view::npos; open = message.find(kOpen)) {
    spelt += message.substr(0, open);
    message.remove_prefix(open + kOpen.size());
    const std::string_view marker = message.substr(0, message.find(kClose));
    const std::string_view name = marker.substr(0, marker.find(' '));
    const auto* known = std::ranges::find(kOptionNames, name, &OptionName::second);
    if (known == kOptionNames.end() || marker.size() == message.size()) {  // The user's own quotation marks.
      spelt += kOpen;
      continue;
    }
    spelt += spelling(known->first, marker.substr(std::min(name.size() + 1, marker.size())));
    message.remove_prefix(marker.size() + kClose.size());
  }
  return spelt.append(message);
}

std::vector<Option> options_in(std::string_view message) {
  std::vector<Option> options;
  static_cast<void>(spell_options(message, [&](Option option, std::string_view) {
    options.push_back(option);
    return std::string();
  }));
  return options;
}

}  // namespace ratebound
