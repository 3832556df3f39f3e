#include "engine/partial/reward_growth.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "engine/model/range.h"

namespace ratebound {
namespace {

// Each power of e costs the part more states. At this, it must hold all but about 1e-18 of the mass.
constexpr double kLargestExponent = 25;
constexpr std::size_t kLargestDegree = 16, kMostMoves = 10'000;
// Far more than the roundings of these few sums and powers.
constexpr double kGrowthMargin = 1 + 1e-9;

// The coefficients of S^0, S^1 and so on, none negative. An infinite one means that no bound is known.
using Majorant = std::vector<double>;

Majorant plus(Majorant a, const Majorant& b) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t k = 0; k < b.size(); ++k) a[k] += b[k];
  return a;
}

Majorant times(const Majorant& a, const Majorant& b) {
  if (a.size() + b.size() > kLargestDegree + 2) return {kInfinity};
  Majorant product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j] += a[i] == 0 || b[j] == 0 ? 0 : a[i] * b[j];
  }
  return product;
}

bool is_unbounded(const Variable& variable) {
  return variable.type == Type::kInt && (!variable.low || !variable.high);
}

// A branch, or several that fire together.
struct GrowthMove {
  Majorant rate;
  double rise = 0;  // Of S, at most.
  int action = kSilent;
};

class GrowthAnalysis {
 public:
  GrowthAnalysis(const Model& model, std::span<const double> parameters)
      : model_(model), parameters_(parameters) {}

  // Of the absolute value.
  [[nodiscard]] Majorant majorant(const Expr& expr) const {
    const Range range = range_of(expr, model_, parameters_);
    if (std::isfinite(range.high - range.low)) return {std::max(-range.low, range.high)};
    const std::vector<Expr>& operands = expr->operands;
    Majorant result{expr->op == Op::kMultiply || expr->op == Op::kPower ? 1. : 0.};
    switch (expr->op) {
      case Op::kVariable: return {0, 1};
      case Op::kFloor:
      case Op::kCeil:
      case Op::kRound: result = {1}; [[fallthrough]];
      case Op::kTruncate:
      case Op::kAbs:
      case Op::kNegate:
      case Op::kToReal:
      case Op::kRequire:
      case Op::kIf:
      case Op::kMin:
      case Op::kMax:
      case Op::kAdd:
        for (const Expr& operand : operands) result = plus(std::move(result), majorant(operand));
        return result;
      case Op::kMultiply:
        for (const Expr& operand : operands) result = times(result, majorant(operand));
        return result;
      case Op::kDivide: {
        const Range divisor = range_of(operands[1], model_, parameters_);
        return times(majorant(operands[0]), {1 / std::max({0., divisor.low, -divisor.high})});
      }
      case Op::kPower: {
        const Range exponent = range_of(operands[1], model_, parameters_);
        if (!(exponent.low >= 0 && exponent.high <= kLargestDegree)) return {kInfinity};
        const Majorant base =
            plus(majorant(operands[0]), {exponent.low == std::ceil(exponent.high) ? 0. : 1.});
        for (int i = 0; i < exponent.high; ++i) result = times(result, base);
        return result;
      }
      default: return {kInfinity};
    }
  }

  // Nothing if there are too many.
  [[nodiscard]] std::optional<std::vector<GrowthMove>> moves() const {
    std::vector<GrowthMove> all;
    for (const Module& module : model_.modules)
      std::ranges::move(moves_of(module, kSilent), std::back_inserter(all));
    for (const Synchronisation& together : model_.synchronisations) {
      std::vector<GrowthMove> joint{{{1}, 0, together.action}};
      for (const auto& [module, action] : together.participants) {
        const std::vector<GrowthMove> own = moves_of(model_.modules[module], action),
                                      before = std::exchange(joint, {});
        if (all.size() + before.size() * own.size() > kMostMoves) return std::nullopt;
        for (const GrowthMove& one : before) {
          for (const GrowthMove& other : own)
            joint.push_back({times(one.rate, other.rate), one.rise + other.rise, one.action});
        }
      }
      std::ranges::move(joint, std::back_inserter(all));
    }
    return all;
  }

  [[nodiscard]] Majorant earning(const TimedReward& query, std::span<const GrowthMove> all) const {
    const RewardStructure& reward = model_.rewards[query.structure];
    Majorant sum{0};
    for (const RewardItem& item : reward.state_items) sum = plus(std::move(sum), majorant(item.value));
    for (const GrowthMove& move : all.first(query.is_cumulative ? all.size() : 0)) {
      for (const RewardItem& item : reward.transition_items) {
        if (item.action == move.action) sum = plus(std::move(sum), times(majorant(item.value), move.rate));
      }
      if (reward.per_transition)
        sum = plus(std::move(sum), times(majorant(reward.per_transition), move.rate));
    }
    return sum;
  }

 private:
  [[nodiscard]] std::vector<GrowthMove> moves_of(const Module& module, int action) const {
    std::vector<GrowthMove> own;
    for (const Command& command : module.commands) {
      for (const Branch& branch :
           std::span(command.branches).first(command.action == action ? command.branches.size() : 0)) {
        GrowthMove& move = own.emplace_back(GrowthMove{majorant(branch.rate)});
        for (const Assignment& assignment : branch.assignments)
          move.rise += rise_of(assignment, command.guard);
      }
    }
    return own;
  }

  // The least value that a guard's conjuncts allow a variable.
  [[nodiscard]] static double least_under(const Expr& guard, int variable) {
    double least = -kInfinity;
    const std::vector<Expr>& operands = guard->operands;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if (guard->op == Op::kAnd) least = std::max(least, least_under(operands[i], variable));
      if (!is_comparison(guard->op) || operands[i]->op != Op::kVariable || operands[i]->index != variable ||
          !is_literal(operands[1 - i]))
        continue;
      const double limit = operands[1 - i]->number;
      if (guard->op == (i == 0 ? Op::kGreater : Op::kLess)) least = std::floor(limit) + 1;
      if (guard->op == (i == 0 ? Op::kGreaterEqual : Op::kLessEqual) || guard->op == Op::kEqual)
        least = limit;
    }
    return least;
  }

  [[nodiscard]] double rise_of(const Assignment& assignment, const Expr& guard) const {
    const Variable& variable = model_.variables[assignment.variable];
    if (!is_unbounded(variable)) return 0;
    std::size_t own = 0;
    Range shift{0, 0};
    const std::function<void(const Expr&)> add_term = [&](const Expr& term) {
      if (term->op == Op::kAdd) {
        std::ranges::for_each(term->operands, add_term);
      } else if (term->op == Op::kVariable && term->index == assignment.variable) {
        ++own;
      } else {
        const Range range = range_of(term, model_, parameters_);
        shift = {shift.low + range.low, shift.high + range.high};
      }
    };
    add_term(assignment.value);
    if (own > 1) return kInfinity;
    const double least =
        std::max(least_under(guard, assignment.variable),
                 variable.low ? range_of(variable.low, model_, parameters_).low : -kInfinity);
    // A step down lowers S only if the variable is not negative before or after.
    return own == 1 && least >= 0 && least + shift.low >= 0 ? shift.high : std::max(-shift.low, shift.high);
  }

  const Model& model_;
  std::span<const double> parameters_;
};

}  // namespace

bool has_unbounded_variable(const Model& model) { return std::ranges::any_of(model.variables, is_unbounded); }

std::optional<double> bound_on_growing_reward(const Model& model, const TimedReward& query,
                                              std::span<const double> parameters, double time,
                                              double extent) {
  const GrowthAnalysis analysis(model, parameters);
  std::optional<std::vector<GrowthMove>> moves = analysis.moves();
  if (!moves) return std::nullopt;
  const Majorant earning = analysis.earning(query, *moves);
  const auto degree = static_cast<double>(earning.size() - 1);
  std::erase_if(*moves, [](const GrowthMove& move) { return move.rise <= 0; });
  // With this M, the constant parts of the rates add about 1 to κ t.
  double offset = 1;
  for (GrowthMove& move : *moves) {
    if (move.rate.size() > 2) return std::nullopt;
    move.rate.resize(2);
    offset += degree * move.rise * (1 + move.rate[0] * time);
  }
  double drift = 0, factor = 0;
  for (const GrowthMove& move : *moves)
    drift += (move.rate[0] + move.rate[1] * offset) * std::expm1(degree * std::log1p(move.rise / offset));
  for (std::size_t k = 0; k < earning.size(); ++k)
    factor += earning[k] * std::pow(offset, static_cast<double>(k) - degree);
  const double bound = kGrowthMargin * factor * std::pow(offset + extent, degree) * std::exp(drift * time);
  return drift * time <= kLargestExponent && std::isfinite(bound) ? std::optional(bound) : std::nullopt;
}

}  // namespace ratebound
