#include "engine/explore/module_order.h"

#include <algorithm>
#include <limits>

namespace ratebound {

ModuleOrder::ModuleOrder(const StateLayout& layout, std::vector<AlikeModules> classes)
    : layout_(layout), classes_(std::move(classes)) {
  std::erase_if(classes_, [&](const AlikeModules& alike) {
    std::size_t bits = 0;
    for (const int variable : alike[0]) bits += layout.fields()[variable].bits;
    return bits > std::numeric_limits<Word>::digits;
  });
}

std::size_t ModuleOrder::modules() const {
  std::size_t count = 0;
  for (const AlikeModules& alike : classes_) count += alike.size();
  return count;
}

void ModuleOrder::sort(std::span<Word> states) {
  for (const AlikeModules& alike : classes_) {
    for (std::size_t first = 0; first < states.size(); first += layout_.words())
      sort_class(alike, states.subspan(first, layout_.words()));
  }
}

void ModuleOrder::sort_class(const AlikeModules& alike, std::span<Word> state) {
  const std::vector<Field>& fields = layout_.fields();
  keys_.clear();
  for (const std::vector<int>& variables : alike) {
    Word key = 0;
    for (const int variable : variables)
      key = key << fields[variable].bits |
            static_cast<Word>(fields[variable].read(state) - fields[variable].low);
    keys_.push_back(key);
  }
  if (std::ranges::is_sorted(keys_)) return;
  std::ranges::sort(keys_);
  for (std::size_t m = 0; m < alike.size(); ++m) {
    for (std::size_t v = alike[m].size(); v-- > 0;) {
      const Field& field = fields[alike[m][v]];
      field.write(state, field.low + static_cast<std::int64_t>(keys_[m] & (field.mask() >> field.shift)));
      keys_[m] >>= field.bits;
    }
  }
}

}  // namespace ratebound
