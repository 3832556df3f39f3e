#include "engine/explore/projection.h"

#include <algorithm>
#include <utility>

namespace ratebound {
namespace {

// Up to the first number of valuations the table stays in the cache. Beyond, each must recur a few times.
constexpr std::uint32_t kFewValuations = 1U << 15U, kMostValuations = 1U << 18U, kLeastRecurrence = 3;

}  // namespace

std::vector<int> variables_in(std::span<const Expr> expressions) {
  std::vector<int> variables;
  for (const Expr& expression : expressions) {
    if (!expression->has_variable) continue;
    visit(expression, [&](const Expr& part) {
      if (part->op == Op::kVariable) variables.push_back(part->index);
    });
  }
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return variables;
}

Projection::Projection(const StateLayout& layout, std::vector<int> variables)
    : layout_(&layout), variables_(std::move(variables)) {
  std::size_t bits = 0;
  Word all_masks = 0;
  for (const int variable : variables_) {
    const Field& field = layout.fields()[variable];
    if (field.bits == 0) continue;
    bits += field.bits;
    all_masks |= field.mask();
    runs_.push_back({field.word, field.shift, field.bits, field.mask() >> field.shift});
  }
  if (!runs_.empty() && runs_.front().word == runs_.back().word) runs_ = {{runs_[0].word, 0, 0, all_masks}};
  if (bits <= std::numeric_limits<Word>::digits) slots_.resize((~Word{0} >> unused_bits_) + 1);
}

std::uint32_t Projection::add(Word key) {
  if (count_ >= kMostValuations ||
      (count_ >= kFewValuations && calls_ < std::size_t{kLeastRecurrence} * count_)) {
    slots_ = std::vector<Slot>();
    return kNone;
  }
  slot_of(key) = {key, count_};
  if (3 * std::size_t{count_} > slots_.size()) {
    --unused_bits_;
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.number != kNone) slot_of(slot.key) = slot;
    }
  }
  return count_++;
}

void Projection::unpack(State state, std::span<double> variables) const {
  for (const int variable : variables_) {
    variables[variable] = static_cast<double>(layout_->fields()[variable].read(state));
  }
}

}  // namespace ratebound
