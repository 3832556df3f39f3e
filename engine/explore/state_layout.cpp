#include "engine/explore/state_layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "engine/model/evaluation.h"

namespace ratebound {
namespace {

constexpr std::uint32_t kWordBits = 64;
constexpr std::int64_t kUnboundedLimit = (std::int64_t{1} << 31) - 1;

std::int64_t bound_of(const Expr& bound, std::int64_t otherwise) {
  return bound ? static_cast<std::int64_t>(evaluate(*bound, {})) : otherwise;
}

}  // namespace

StateLayout::StateLayout(std::span<const Variable> variables) {
  for (const Variable& variable : variables) {
    Field field{.name = variable.is_dropped ? "" : variable.name, .type = variable.type, .high = 1};
    if (variable.type == Type::kInt) {
      field.low = bound_of(variable.low, -kUnboundedLimit);
      field.high = bound_of(variable.high, kUnboundedLimit);
      field.unbounded = !variable.low || !variable.high;
    }
    if (field.low > field.high) {
      throw InputError(variable.where,
                       fmt::format("the range [{}..{}] of '{}' is empty", field.low, field.high, field.name));
    }
    add(std::move(field));
  }
}

void StateLayout::add(Field field) {
  field.bits = std::bit_width(static_cast<Word>(field.high - field.low));
  if (used_bits_ + field.bits > kWordBits) {
    ++words_;
    used_bits_ = 0;
  }
  field.word = words_ - 1;
  field.shift = field.bits == 0 ? 0 : used_bits_;
  used_bits_ += field.bits;
  fields_.push_back(std::move(field));
}

std::string Field::text(State state) const {
  if (type == Type::kBool) return read(state) != 0 ? "true" : "false";
  return std::to_string(read(state));
}

bool StateLayout::precedes(State a, State b) const {
  for (const Field& field : fields_) {
    if (field.read(a) != field.read(b)) return field.read(a) < field.read(b);
  }
  return false;
}

std::string StateLayout::describe(State state) const {
  std::string text;
  for (const Field& field : fields_) {
    if (field.name.empty()) continue;
    text += fmt::format("{}{}={}", text.empty() ? "" : ", ", field.name, field.text(state));
  }
  return text;
}

}  // namespace ratebound
