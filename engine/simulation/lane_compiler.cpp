#include "engine/simulation/lane_compiler.h"

#include <bit>
#include <tuple>
#include <unordered_map>

#include "engine/model/evaluation.h"

namespace ratebound {
namespace {

constexpr double kHighestMultipliedPower = 16, kMostTriedValues = 4;

class LaneCompiler {
 public:
  using Row = LaneProgram::Row;
  using Code = LaneProgram::Code;

  LaneCompiler(const Model& model, const Slots& slots)
      : model_(model),
        slots_(slots),
        varies_(LaneProgram::kOwnRows + slots.size() + 2 * model.variables.size()) {
    for (int v = 0; v < slots.variables(); ++v) varies_[row_of_slot(v)] = true;
  }

  CompiledModel compile(const ChannelSet& channels, const PathQueries& queries) {
    LaneProgram& program = compiled_.program;
    std::map<int, LaneProgram::Update> updates;
    for (const Channel& channel : channels.flowing) {
      const auto number = static_cast<double>(program.rates.size());
      for (const Assignment& assignment : channel.assignments)
        add_update(assignment, number, updates[assignment.variable]);
      program.rates.push_back(guarded(channel.guard, channel.rate.low));
    }
    for (auto& entry : updates) program.updates.push_back(std::move(entry.second));
    if ((program.has_doubt = channels.doubt != nullptr))
      program.rates.push_back(
          product_of({emit(Code::kAdd, row(channels.doubt), row_of_slot(slots_.extra_doubt()))}));
    for (const auto& [reward, slot] : queries.sum_slots)
      program.integrals.push_back({row_of_slot(slot), row(channels.rewards[reward].total.low)});
    for (const auto& [reward, slot] : queries.peaks)
      program.peaks.push_back(
          {row(channels.rewards[reward].state), row_of_slot(slot), row_of_slot(slot + 1)});
    program.alarm = row(queries.alarm);
    program.first_sum = static_cast<Row>(varies_.size());
    compiled_.rows = varies_.size() + program.rates.size();
    return std::move(compiled_);
  }

 private:
  static Row row_of_slot(std::size_t slot) { return static_cast<Row>(LaneProgram::kOwnRows + slot); }

  Row new_row(bool varies) {
    varies_.push_back(varies);
    return static_cast<Row>(varies_.size() - 1);
  }

  Row number(double value) {
    const auto [entry, is_new] = numbers_.try_emplace(std::bit_cast<std::uint64_t>(value));
    if (is_new) compiled_.numbers.emplace_back(entry->second = new_row(false), value);
    return entry->second;
  }

  // Each distinct instruction is there once, and outside the loop if it reads no variable.
  Row emit(Code code, Row a, Row b, Row c = 0) {
    const auto [entry, is_new] = emitted_.try_emplace({code, a, b, c});
    if (!is_new) return entry->second;
    const bool varies = varies_[a] || varies_[b] || (code == Code::kSelect && varies_[c]);
    (varies ? compiled_.program.each_jump : compiled_.program.once)
        .push_back({code, entry->second = new_row(varies), a, b, c});
    return entry->second;
  }

  Row folded(Code code, std::vector<Row> rows) {
    std::stable_partition(rows.begin(), rows.end(), [&](Row each) { return !varies_[each]; });
    Row result = rows[0];
    for (const Row each : std::span(rows).subspan(1)) result = emit(code, result, each);
    return result;
  }

  Row opposite(Row truth) { return emit(Code::kSubtract, number(1), truth); }

  Row row(const Expr& expr) {
    if (const auto known = known_.find(expr); known != known_.end()) return known->second;
    const Row result = computed(expr);
    return known_[expr] = result;
  }

  Row computed(const Expr& expr) {
    if (expr->op == Op::kLiteral) return number(expr->number);
    if (expr->op == Op::kVariable) return row_of_slot(expr->index);
    if (expr->op == Op::kMultiply) return folded(Code::kMultiply, factors_of(expr));
    std::vector<Row> x;
    x.reserve(expr->operands.size());
    for (const Expr& operand : expr->operands) x.push_back(row(operand));
    switch (expr->op) {
      case Op::kToReal: return x[0];
      case Op::kNot: return opposite(x[0]);
      case Op::kAnd: return folded(Code::kMultiply, x);
      case Op::kOr:
      case Op::kMax: return folded(Code::kMax, x);
      case Op::kMin: return folded(Code::kMin, x);
      case Op::kAdd: return folded(Code::kAdd, x);
      case Op::kNegate: return emit(Code::kSubtract, number(0), x[0]);
      case Op::kAbs: return emit(Code::kMax, x[0], emit(Code::kSubtract, number(0), x[0]));
      case Op::kDivide: return emit(Code::kDivide, x[0], x[1]);
      case Op::kIff:
      case Op::kEqual: return emit(Code::kEqual, x[0], x[1]);
      case Op::kNotEqual: return opposite(emit(Code::kEqual, x[0], x[1]));
      case Op::kLess: return emit(Code::kLess, x[0], x[1]);
      case Op::kGreater: return emit(Code::kLess, x[1], x[0]);
      case Op::kImplies:
      case Op::kLessEqual: return emit(Code::kLessEqual, x[0], x[1]);
      case Op::kGreaterEqual: return emit(Code::kLessEqual, x[1], x[0]);
      case Op::kIf: return emit(Code::kSelect, x[0], x[1], x[2]);
      case Op::kRequire: return emit(Code::kSelect, x[0], x[1], number(NAN));
      default: break;
    }
    if (is_small_power(*expr))
      return folded(Code::kMultiply, std::vector(static_cast<std::size_t>(expr->operands[1]->number), x[0]));
    std::vector<std::pair<Op, Type>>& calls = compiled_.calls;
    const std::pair call(expr->op, expr->type);
    if (std::ranges::count(calls, call) == 0) calls.push_back(call);
    // Row 0 is no operand.
    return emit(Code::kCall, x[0], x.size() > 1 ? x[1] : 0,
                static_cast<Row>(std::ranges::find(calls, call) - calls.begin()));
  }

  static bool is_small_power(const Node& node) {
    if (node.op != Op::kPower || !is_literal(node.operands[1])) return false;
    const double power = node.operands[1]->number;
    return power >= 1 && power <= kHighestMultipliedPower && power == std::floor(power);
  }

  [[nodiscard]] bool reads_state(const Expr& expr) const {
    if (expr->op == Op::kVariable) return expr->index < slots_.variables();
    return expr->has_variable &&
           std::ranges::any_of(expr->operands, [&](const Expr& each) { return reads_state(each); });
  }

  // A divisor that reads no variable becomes a factor.
  void add_factors(const Expr& expr, std::vector<Expr>& factors) const {
    for (const Expr& factor : operands_of(Op::kMultiply, expr)) {
      if (factor->op == Op::kDivide && reads_state(factor->operands[0]) &&
          !reads_state(factor->operands[1])) {
        add_factors(factor->operands[0], factors);
        factors.push_back(make(Op::kDivide, {literal(1), factor->operands[1]}));
      } else {
        factors.push_back(factor);
      }
    }
  }

  std::vector<Row> factors_of(const Expr& expr) {
    std::vector<Expr> factors;
    add_factors(expr, factors);
    std::vector<Row> rows;
    rows.reserve(factors.size());
    for (const Expr& factor : factors) rows.push_back(row(factor));
    return rows;
  }

  LaneProgram::Product product_of(std::vector<Row> factors) {
    std::stable_partition(factors.begin(), factors.end(), [&](Row each) { return !varies_[each]; });
    while (factors.size() > 3 || (factors.size() > 1 && !varies_[factors[1]])) {
      factors[1] = emit(Code::kMultiply, factors[0], factors[1]);
      factors.erase(factors.begin());
    }
    factors.resize(3, number(1));
    return {factors[0], factors[1], factors[2]};
  }

  [[nodiscard]] bool is_finite_everywhere(const Expr& expr) const {
    if (!reads_state(expr) || expr->op == Op::kVariable || expr->type == Type::kBool) return true;
    const bool may_fail = (expr->op == Op::kDivide && reads_state(expr->operands[1])) ||
                          expr->op == Op::kLog || (expr->op == Op::kPower && !is_small_power(*expr));
    return !may_fail &&
           std::ranges::all_of(expr->operands, [&](const Expr& each) { return is_finite_everywhere(each); });
  }

  // Whether the rate is 0 anyway where the condition fails, as k * x * (x - 1) is for x >= 2.
  [[nodiscard]] bool is_implied(const Expr& condition, std::span<const Expr> factors) const {
    if (condition->op != Op::kGreater && condition->op != Op::kGreaterEqual) return false;
    const Expr &variable = condition->operands[0], &least = condition->operands[1];
    if (variable->op != Op::kVariable || !reads_state(variable) || !is_literal(least)) return false;
    const Expr& low = model_.variables[variable->index].low;
    if (!low || !is_literal(low) || least->number - low->number > kMostTriedValues) return false;
    for (auto value = static_cast<std::int64_t>(low->number);; ++value) {
      const Expr tried = literal(static_cast<double>(value), Type::kInt);
      const auto there = [&](const Expr& expr) {
        return rewrite(expr, [&](const Expr& part) {
          return part->op == Op::kVariable && part->index == variable->index ? tried : nullptr;
        });
      };
      if (is_literal(there(condition), 1)) return true;
      if (std::ranges::none_of(factors, [&](const Expr& factor) { return is_literal(there(factor), 0); }))
        return false;
    }
  }

  LaneProgram::Product guarded(const Expr& guard, const Expr& rate) {
    if (!is_finite_everywhere(rate))
      return product_of({emit(Code::kSelect, row(guard), row(rate), number(0))});
    std::vector<Expr> factors;
    add_factors(rate, factors);
    std::vector<Row> rows = factors_of(rate);
    for (const Expr& condition : operands_of(Op::kAnd, guard)) {
      if (!is_implied(condition, factors)) rows.push_back(row(condition));
    }
    return product_of(std::move(rows));
  }

  void add_update(const Assignment& assignment, double channel, LaneProgram::Update& update) {
    update.variable = row_of_slot(assignment.variable);
    update.low = row_of_slot(slots_.size() + 2 * static_cast<std::size_t>(assignment.variable));
    update.high = update.low + 1;
    const std::vector<Expr> terms = operands_of(Op::kAdd, assignment.value);
    if (terms.size() == 2 && terms[0]->op == Op::kVariable && terms[0]->index == assignment.variable &&
        is_literal(terms[1]))
      return update.steps.push_back({channel, terms[1]->number});
    // Another variable's own row may have been updated already.
    const Row value = row(assignment.value);
    update.settings.emplace_back(
        channel, value < row_of_slot(slots_.size()) ? emit(Code::kAdd, value, number(0)) : value);
  }

  const Model& model_;
  const Slots& slots_;
  CompiledModel compiled_;
  std::vector<bool> varies_;  // By row: whether a jump can change it.
  std::map<std::uint64_t, Row> numbers_;
  std::map<std::tuple<Code, Row, Row, Row>, Row> emitted_;
  std::unordered_map<Expr, Row> known_;
};

}  // namespace

CompiledModel compile_for_lanes(const Model& model, const Slots& slots, const ChannelSet& channels,
                                const PathQueries& queries) {
  return LaneCompiler(model, slots).compile(channels, queries);
}

}  // namespace ratebound
