#include "tools/report/text/state_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

namespace ratebound {
namespace {

constexpr std::size_t kLongestFullName = 60;

bool has_words(const Chain& chain) {
  return std::ranges::any_of(chain.layout.fields(), [](const Field& field) { return !field.words.empty(); });
}

bool is_brief(const Chain& chain) { return chain.layout.describe(chain.state(0)).size() <= kLongestFullName; }

}  // namespace

std::string state_name(const Chain& chain, StateId state) {
  std::vector<std::string> parts;
  const bool lists_all = is_brief(chain);
  for (const Field& field : chain.layout.fields()) {
    const std::int64_t value = field.read(chain.state(state));
    if (!lists_all && value == field.read(chain.state(0))) continue;
    parts.push_back(field.words.empty() ? field.name + '=' + field.text(chain.state(state))
                                        : field.name + ' ' + field.words[value]);
  }
  return parts.empty() ? "the start" : fmt::to_string(fmt::join(parts, ", "));
}

std::string state_names_key(const Chain& chain) {
  std::string key = is_brief(chain) ? "" : "Each state lists only what differs from state 0.";
  if (!has_words(chain)) return key;
  return key + (key.empty() ? "" : " ") +
         "An element is settled once it can no longer matter, whether it has failed or not. A spare gate "
         "uses the child at the position given, "
         "from 0; a child in use is claimed, and one that no longer waits is active.";
}

}  // namespace ratebound
