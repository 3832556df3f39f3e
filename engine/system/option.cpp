#include "engine/system/option.h"

#include <algorithm>
#include <array>

namespace ratebound {
namespace {

constexpr std::string_view kOpen = "‹", kClose = "›";

// In the order of the enumerators.
constexpr auto kOptionNames = std::to_array<std::string_view>(
    {"against", "beta",      "const",      "directions", "epsilon",   "facets",
     "floor",   "initial",   "max_states", "max_steps",  "no_split",  "param",
     "partial", "precision", "prop",       "props",      "refine",    "refine_precision",
     "rho",     "scales",    "select",     "sense",      "shape",     "shard",
     "require", "baseline",  "bound",      "eta",        "no_reduce", "rate",
     "samples", "side",      "vary",       "top",        "thin",      "every",
     "at",      "profile",   "find",       "mission",    "molecules", "simulate",
     "show",    "observe",   "ignore",     "start",      "given"});

}  // namespace

std::string_view name_of(Option option) { return kOptionNames.at(static_cast<std::size_t>(option)); }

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
    const auto* known = std::ranges::find(kOptionNames, name);
    if (known == kOptionNames.end() || marker.size() == message.size()) {  // The user's own quotation marks.
      spelt += kOpen;
      continue;
    }
    spelt += spelling(static_cast<Option>(known - kOptionNames.begin()),
                      marker.substr(std::min(name.size() + 1, marker.size())));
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
