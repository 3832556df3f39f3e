#include "engine/schedule/repetition.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "engine/model/range.h"

namespace ratebound {
namespace {

constexpr int kMostPeriods = 1000;
constexpr double kLatestOnset = 1e30;
// Well within kTimeResolution, so that instants of different periods stay the same instant.
constexpr double kPeriodResolution = kTimeResolution / 8;

// Replaces each part that is constant in the end, such as `time < 30`, and notes from when on that holds.
class FinalForm {
 public:
  Expr of(const Expr& function) {
    if (!function->has_variable || function->op == Op::kVariable) return function;
    if (const std::optional<double> value = final_value(function)) return literal(*value, function->type);
    Node node = *function;
    if (node.op == Op::kIf) {
      if (const std::optional<double> truth = final_value(node.operands[0]))
        return of(node.operands[*truth != 0 ? 1 : 2]);
    }
    for (Expr& operand : node.operands) operand = of(operand);
    for (std::size_t i = 0; (node.op == Op::kMin || node.op == Op::kMax) && i < node.operands.size(); ++i) {
      const auto is_beaten = [&](const Expr& other) {
        return final_value(make(node.op == Op::kMin ? Op::kLess : Op::kGreater, {other, node.operands[i]})) ==
               1.;
      };
      if (std::ranges::any_of(node.operands, is_beaten))
        node.operands.erase(node.operands.begin() + static_cast<std::ptrdiff_t>(i--));
      if (node.operands.size() == 1) return node.operands[0];
    }
    return make(std::move(node));
  }

  double onset = 0;

 private:
  // Positive doubles are ordered as their bits are.
  std::optional<double> final_value(const Expr& function) {
    const auto from = [&](std::uint64_t bits) {
      return range_of(function, no_model_, {}, std::array{Range{std::bit_cast<double>(bits), kInfinity}});
    };
    std::uint64_t early = 0, late = std::bit_cast<std::uint64_t>(kLatestOnset);
    const Range last = from(late);
    if (last.low != last.high || !std::isfinite(last.low)) return std::nullopt;
    while (early < late) {
      const std::uint64_t middle = early + (late - early) / 2;
      const Range values = from(middle);
      values.low == values.high ? late = middle : early = middle + 1;
    }
    onset = std::max(onset, std::bit_cast<double>(late));
    return last.low;
  }

  const Model no_model_{};
};

// The function is slope * time plus something with this period.
struct Sawtooth {
  double slope = 0, period = 0;
};

// By how much an operand may grow without changing the operator's result, or its distance from the operand.
double cycle_of(const Node& node) {
  if (node.op == Op::kSin || node.op == Op::kCos) return 2 * std::numbers::pi;
  if (node.op == Op::kModulo) return is_literal(node.operands[1]) ? node.operands[1]->number : 0;
  return node.op == Op::kFloor || node.op == Op::kCeil || node.op == Op::kRound ? 1 : 0;
}

std::optional<Sawtooth> sawtooth_of(const Node& node) {
  if (node.op == Op::kVariable) return Sawtooth{1, 0};
  std::optional<Repetition> all = Repetition{};
  double slope = 0, steepest = 0, factor = 1;
  std::size_t varying = 0;
  for (const Expr& operand : node.operands) {
    const std::optional<Sawtooth> part = sawtooth_of(*operand);
    if (!part || !(all = joint(*all, {0, part->period}))) return std::nullopt;
    slope += part->slope;
    steepest = std::max(steepest, std::abs(part->slope));
    is_literal(operand) ? static_cast<void>(factor *= operand->number) : static_cast<void>(++varying);
  }
  if (steepest == 0) return Sawtooth{0, all->period};
  if (node.op == Op::kAdd)
    return Sawtooth{std::abs(slope) <= kPeriodResolution * steepest ? 0 : slope, all->period};
  if (node.op == Op::kNegate || node.op == Op::kToReal)
    return Sawtooth{node.op == Op::kNegate ? -slope : slope, all->period};
  if (node.op == Op::kMultiply && varying == 1) return Sawtooth{slope * factor, all->period};
  if (node.op == Op::kDivide && is_literal(node.operands[1])) return Sawtooth{slope / factor, all->period};
  const double cycle = cycle_of(node);
  if (cycle == 0 || !(all = joint(*all, {0, std::abs(cycle / slope)}))) return std::nullopt;
  return Sawtooth{node.type == Type::kInt && node.op != Op::kModulo ? slope : 0, all->period};
}

}  // namespace

std::optional<Repetition> joint(const Repetition& a, const Repetition& b) {
  const auto [shorter, longer] = std::minmax(a.period, b.period);
  for (int count = 1; count <= kMostPeriods; ++count) {
    const double period = count * longer;
    if (shorter == 0 ||
        std::abs(period - std::round(period / shorter) * shorter) <= kPeriodResolution * period)
      return Repetition{std::max(a.onset, b.onset), period};
  }
  return std::nullopt;
}

std::optional<Repetition> repetition_of(const Expr& function) {
  FinalForm final_form;
  const std::optional<Sawtooth> shape = sawtooth_of(*final_form.of(function));
  return shape && shape->slope == 0 ? std::optional(Repetition{final_form.onset, shape->period})
                                    : std::nullopt;
}

}  // namespace ratebound
