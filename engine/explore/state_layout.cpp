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
    Field field{.name = variable.name, .type = variable.type, .high = 1};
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
    text += fmt::format("{}{}={}", text.empty() ? "" : ", ", field.name, field.text(state));
  }
  return text;
}

Projection::Projection(const StateLayout& layout, std::span<const Expr> expressions) : layout_(&layout) {
  for (const Expr& expression : expressions) {
    if (!expression->has_variable) continue;
    visit(expression, [&](const Expr& part) {
      if (part->op == Op::kVariable) variables_.push_back(part->index);
    });
  }
  std::ranges::sort(variables_);
  variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
  for (const int variable : variables_) {
    const Field& field = layout.fields()[variable];
    bits_ += field.bits;
    if (field.bits == 0 || bits_ > kMaxKeyBits) continue;
    if (runs_.empty() || runs_.back().word != field.word ||
        runs_.back().shift + runs_.back().bits != field.shift) {
      runs_.push_back({field.word, field.shift});
    }
    runs_.back().bits += field.bits;
    runs_.back().mask = (Word{1} << runs_.back().bits) - 1;
  }
}

void Projection::unpack(State state, std::span<double> variables) const {
  for (const int variable : variables_) {
    variables[variable] = static_cast<double>(layout_->fields()[variable].read(state));
  }
}

}  // namespace ratebound
