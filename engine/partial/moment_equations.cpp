#include "engine/partial/moment_equations.h"

#include <algorithm>
#include <cmath>

#include "engine/model/query.h"
#include "engine/partial/conservation.h"
#include "engine/partial/joint_moves.h"

namespace ratebound {
namespace {

constexpr std::size_t kMostMoments = 20'000, kHighestDegree = 6;

using Monomial = std::vector<int>;  // Ascending variables, each as often as its exponent says.
using Monomials = std::map<Monomial, Symbolic>;

struct NotFirstOrder {};

void require_first_order(bool holds) {
  if (!holds) throw NotFirstOrder();
}

double exponent_of(int variable, const Monomial& monomial) {
  return static_cast<double>(std::ranges::count(monomial, variable));
}

Monomial raised(Monomial monomial, int variable) {
  monomial.insert(std::ranges::upper_bound(monomial, variable), variable);
  return monomial;
}

// C(x, a), for the x that `count` gives.
double binomials(const Monomial& exponents, const std::function<double(int variable)>& count) {
  double product = 1, repeats = 0;
  for (std::size_t i = 0; i < exponents.size(); ++i) {
    repeats = i > 0 && exponents[i] == exponents[i - 1] ? repeats + 1 : 0;
    product = product * std::max(0., count(exponents[i]) - repeats) / (repeats + 1);
  }
  return product;
}

class MomentBuilder {
 public:
  explicit MomentBuilder(const Problem& problem) : model_(problem.model) {
    require_first_order(problem.has_commands() && model_.schedule.empty() && !model_.initial_states &&
                        !has_immediate_edges(model_) && !structural_parameter(problem));
    for (const Variable& variable : model_.variables)
      require_first_order(variable.is_dropped ||
                          (variable.low && is_literal(variable.low, 0) && variable.initial &&
                           is_literal(variable.initial) && variable.initial->number >= 0 &&
                           (!variable.high || is_literal(variable.high))));
    for (const Measure& measure : problem.measures) find_queries(measure.formula);
    std::optional<std::vector<JointMove>> moves = joint_moves(model_);
    require_first_order(moves.has_value());
    moves_ = std::move(moves).value_or(std::vector<JointMove>());
    for (const JointMove& move : moves_) add_reaction(move);
    require_ranges_to_hold();
  }

  MomentEquations build() {
    for (auto& [key, terms] : equations_.rewards) add_reward(key.first, key.second, terms);
    for (std::size_t row = 0; row < moments_.size(); ++row) add_equation(row);
    return std::move(equations_);
  }

 private:
  struct FirstOrderReaction {
    std::optional<int> reactant;
    NetChange products;
    ValueId rate = kZeroValue;
  };
  using Moment = std::pair<Monomial, bool>;  // And whether it is the integral of that.

  void find_queries(const Expr& formula) {
    if (const std::optional<TimedReward> reward = query_as<TimedReward>(*formula)) {
      require_first_order(!reward->is_peak && reward->time.is_fixed_and_finite() &&
                          reward->structure != kTimeReward);
      equations_.rewards[{reward->structure, reward->is_cumulative}];
      return;
    }
    require_first_order(!needs_chain(formula->op) && formula->op != Op::kVariable);
    for (const Expr& operand : formula->operands) find_queries(operand);
  }

  Monomials product_of(const Monomials& some, const Monomials& others) {
    Monomials product;
    for (const auto& [one, factor] : some) {
      for (const auto& [other, other_factor] : others) {
        Monomial both;
        std::ranges::merge(one, other, std::back_inserter(both));
        require_first_order(both.size() <= kHighestDegree && product.size() <= kMostMoments);
        product[both] = values_.add(product[both], values_.multiply(factor, other_factor));
      }
    }
    return product;
  }

  Monomials expanded(const Expr& expr) {
    if (!expr->has_variable) return {{{}, values_.specialise(*expr, {})}};
    if (expr->op == Op::kVariable && expr->type == Type::kInt) return {{{expr->index}, {1}}};
    const std::vector<Expr>& operands = expr->operands;
    if (expr->op == Op::kToReal) return expanded(operands[0]);
    if (expr->op == Op::kNegate) return product_of({{{}, {-1}}}, expanded(operands[0]));
    if (expr->op == Op::kDivide && !operands[1]->has_variable)
      return product_of(expanded(operands[0]), expanded(make(Op::kDivide, {literal(1), operands[1]})));
    if (expr->op == Op::kPower) {
      const double power = operands[1]->number;
      require_first_order(is_literal(operands[1]) && power >= 1 && power <= kHighestDegree &&
                          power == std::floor(power));
      return expanded(make(Op::kMultiply, std::vector(static_cast<std::size_t>(power), operands[0])));
    }
    require_first_order(expr->op == Op::kAdd || expr->op == Op::kMultiply);
    Monomials all = expanded(operands[0]);
    for (const Expr& operand : std::span(operands).subspan(1)) {
      const Monomials own = expanded(operand);
      if (expr->op == Op::kMultiply) all = product_of(all, own);
      for (const auto& [monomial, factor] : expr->op == Op::kAdd ? own : Monomials())
        all[monomial] = values_.add(all[monomial], factor);
    }
    return all;
  }

  // The guard may only ask for molecules without which the value is 0.
  Monomials expanded_where(const Expr& guard, const Expr& value) {
    if (is_literal(guard, 0)) return {};
    Monomials all = expanded(value);
    for (const Expr& condition : is_literal(guard) ? std::vector<Expr>() : operands_of(Op::kAnd, guard)) {
      require_first_order((condition->op == Op::kGreater || condition->op == Op::kGreaterEqual) &&
                          condition->operands[0]->op == Op::kVariable &&
                          is_literal(condition->operands[1], condition->op == Op::kGreater ? 0 : 1));
      for (const auto& entry : all)
        require_first_order(exponent_of(condition->operands[0]->index, entry.first) > 0);
    }
    return all;
  }

  void add_reaction(const JointMove& move) {
    const Monomials rate = expanded_where(move.guard, move.rate);
    if (rate.empty()) return;
    const auto& [reactants, factor] = *rate.begin();
    require_first_order(rate.size() == 1 && reactants.size() <= 1);
    NetChange& change = changes_.emplace_back();
    for (const auto& [variable, value, where] : move.assignments()) {
      Monomials sum = expanded(value);
      const Symbolic own = sum[{variable}], step = sum[{}];
      require_first_order(sum.size() == 2 && own.is_number() && own.coefficient == 1 && step.is_number() &&
                          change.emplace(variable, step.coefficient).second);
    }
    FirstOrderReaction& reaction =
        reactions_.emplace_back(FirstOrderReaction{.products = change, .rate = values_.intern_rate(factor)});
    equations_.rates.push_back(reaction.rate);
    if (!reactants.empty()) ++reaction.products[reaction.reactant.emplace(reactants[0])];
    for (const auto& [variable, count] : reaction.products) {
      require_first_order(count >= 0);
      touching_[variable].insert(reactions_.size() - 1);
    }
  }

  // Otherwise the model has a fault or a guard, which the equations would miss.
  void require_ranges_to_hold() const {
    if (std::ranges::none_of(model_.variables,
                             [](const Variable& each) { return each.high && !each.is_dropped; }))
      return;
    std::vector<Variable> bounded = model_.variables;
    for (Variable& variable : bounded) {
      variable.high = nullptr;
      if (variable.is_dropped) variable.initial = literal(0, Type::kInt);
    }
    bound_by_conservation(changes_, {}, bounded);
    for (std::size_t v = 0; v < bounded.size(); ++v) {
      const Expr &declared = model_.variables[v].high, &proved = bounded[v].high;
      require_first_order(!declared || bounded[v].is_dropped ||
                          (proved && is_literal(proved) && proved->number <= declared->number));
    }
  }

  std::size_t row_of(const Moment& moment) {
    const auto [entry, is_new] = rows_.try_emplace(moment, moments_.size());
    if (!is_new) return entry->second;
    require_first_order(moments_.size() < kMostMoments);
    moments_.push_back(moment);
    equations_.start.push_back(moment.second ? 0 : binomials(moment.first, [&](int v) {
      return model_.variables[v].initial->number;
    }));
    return entry->second;
  }

  // x_j C(x, a) = (a_j + 1) C(x, a + e_j) + a_j C(x, a)
  void add_in_binomials(const Monomials& polynomial, bool is_cumulative,
                        std::vector<MomentEquations::Term>& terms) {
    for (const auto& [monomial, factor] : polynomial) {
      std::map<Monomial, double> sum{{{}, 1}};
      for (const int variable : monomial) {
        std::map<Monomial, double> next;
        for (const auto& [exponents, times] : sum) {
          const double own = exponent_of(variable, exponents);
          next[raised(exponents, variable)] += (own + 1) * times;
          if (own > 0) next[exponents] += own * times;
        }
        sum = std::move(next);
      }
      for (const auto& [exponents, times] : sum)
        terms.push_back({0, row_of({exponents, is_cumulative}), times, values_.intern(factor)});
    }
  }

  void add_reward(int index, bool is_cumulative, std::vector<MomentEquations::Term>& terms) {
    const RewardStructure& structure = model_.rewards[index];
    require_first_order(!is_cumulative || !structure.per_transition);
    for (const RewardItem& item : structure.state_items)
      add_in_binomials(expanded_where(item.guard, item.value), is_cumulative, terms);
    for (const RewardItem& item : is_cumulative ? structure.transition_items : std::vector<RewardItem>()) {
      for (const JointMove& move : moves_) {
        if (move.action == item.action)
          add_in_binomials(expanded_where(make(Op::kAnd, {move.guard, item.guard}),
                                          make(Op::kMultiply, {move.rate, item.value})),
                           true, terms);
      }
    }
  }

  // Each way to write the exponents as b + rest, with b > 0.
  static std::set<std::pair<Monomial, Monomial>> splits_of(const Monomial& exponents) {
    std::set<std::pair<Monomial, Monomial>> splits;
    for (std::size_t chosen = 1; chosen < std::size_t{1} << exponents.size(); ++chosen) {
      std::pair<Monomial, Monomial> split;
      for (std::size_t i = 0; i < exponents.size(); ++i)
        ((chosen >> i & 1U) != 0 ? split.first : split.second).push_back(exponents[i]);
      splits.insert(std::move(split));
    }
    return splits;
  }

  void add_equation(std::size_t row) {
    const Moment moment = moments_[row];
    const Monomial& exponents = moment.first;
    if (moment.second) return equations_.gains.push_back({row, row_of({exponents, false}), 1});
    std::set<std::size_t> involved;
    for (const int variable : exponents)
      involved.insert(touching_[variable].begin(), touching_[variable].end());
    const auto splits = splits_of(exponents);
    for (const std::size_t number : involved) {
      const FirstOrderReaction& reaction = reactions_[number];
      const std::optional<int>& j = reaction.reactant;
      double lost = j ? exponent_of(*j, exponents) : 0;
      for (const auto& [given, rest] : splits) {
        const double times = (j ? exponent_of(*j, rest) + 1 : 1) * binomials(given, [&](int v) {
                               return reaction.products.contains(v) ? reaction.products.at(v) : 0;
                             });
        if (times == 0) continue;
        const std::size_t column = row_of({j ? raised(rest, *j) : rest, false});
        const double cancelled = column == row ? std::min(times, lost) : 0;
        lost -= cancelled;
        if (times > cancelled) equations_.gains.push_back({row, column, times - cancelled, reaction.rate});
      }
      if (lost > 0) equations_.losses.push_back({row, row, lost, reaction.rate});
    }
  }

  const Model& model_;
  MomentEquations equations_;
  ValueTable& values_ = equations_.values;
  std::vector<JointMove> moves_;
  std::vector<FirstOrderReaction> reactions_;
  std::vector<NetChange> changes_;
  std::map<int, std::set<std::size_t>> touching_;  // By variable: the reactions that use or make it.
  std::vector<Moment> moments_;
  std::map<Moment, std::size_t> rows_;
};

}  // namespace

std::optional<MomentEquations> moment_equations(const Problem& problem) {
  try {
    return MomentBuilder(problem).build();
  } catch (const NotFirstOrder&) {
    return std::nullopt;
  } catch (const InputError&) {  // A number without a value matters only if the chain meets it.
    return std::nullopt;
  }
}

}  // namespace ratebound
