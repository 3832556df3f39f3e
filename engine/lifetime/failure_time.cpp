#include "engine/lifetime/failure_time.h"

#include <algorithm>
#include <set>

#include "engine/csl/formula_evaluator.h"
#include "engine/csl/quantity_arithmetic.h"
#include "engine/lifetime/course_queries.h"

namespace ratebound {
namespace {

std::set<int> variables_in(std::span<const Expr> conditions) {
  std::set<int> variables;
  for (const Expr& condition : conditions) {
    visit(condition, [&](const Expr& part) {
      if (part->op == Op::kVariable) variables.insert(part->index);
    });
  }
  return variables;
}

// For a condition on one element.
bool holds(const Expr& condition, bool failed) {
  return is_literal(
      rewrite(condition,
              [&](const Expr& part) { return part->op == Op::kVariable ? boolean(failed) : nullptr; }),
      1);
}

bool is_failure(const Expr& condition) { return holds(condition, true) && !holds(condition, false); }

// Of the stretches from `first` to `last`, between their two ends.
Quantity chance_between(const LifetimePoint* before, const LifetimePoint* after) {
  if (before == nullptr) return after == nullptr ? exactly(1) : after->failed;
  if (after == nullptr) return before->up;
  // Of the two equal differences, the one between the smaller numbers loses fewer digits.
  return as_probability(after->failed.centre < before->up.centre
                            ? difference_of(after->failed, before->failed)
                            : difference_of(before->up, after->up));
}

}  // namespace

std::optional<TreeQuestion> question_of(const Query& query, const Problem& problem,
                                        const std::vector<bool>& recovers) {
  using Question = std::optional<TreeQuestion>;
  if (const std::optional<CourseQuery> course = course_query_of(query, problem))
    return TreeQuestion{course->element};
  const FaultTree& tree = *problem.tree();
  const std::vector<Expr> conditions = conditions_of(query);
  const std::set<int> variables = variables_in(conditions);
  if (variables.size() > 1 || std::ranges::any_of(conditions, [](const Expr& each) {
        return each->has_query || each->has_parameter;
      }))
    return std::nullopt;
  const int element = tree.outputs()[variables.empty() ? 0 : *variables.begin()];
  const Question state = TreeQuestion{element, false},
                 first_failure = TreeQuestion{element, recovers[element]};
  return match(
      query,
      [&](const Until& until) -> Question {
        if (!until.from.is_fixed() || !until.to.is_fixed()) return std::nullopt;
        const bool is_at_one_time =
            until.from.is(until.to.value()) && holds(until.stay, true) && holds(until.stay, false);
        if (!recovers[element] || is_at_one_time) return state;
        return until.from.is(0) && is_failure(until.goal) ? first_failure : std::nullopt;
      },
      [&](const LongRunShare&) { return state; },
      [&](const RewardToGoal& time) {
        return time.structure == kTimeReward && is_failure(time.goal) ? first_failure : std::nullopt;
      },
      [](const auto&) { return Question(); });
}

bool depends_on_lifetimes_only(const Expr& formula, const Problem& problem,
                               const std::vector<bool>& recovers) {
  if (!formula->has_query) return !formula->has_variable;
  if (needs_chain(formula->op))
    return is_query(formula->op) && question_of(query_of(*formula), problem, recovers);
  return !is_qualitative(*formula) && std::ranges::all_of(formula->operands, [&](const Expr& operand) {
    return depends_on_lifetimes_only(operand, problem, recovers);
  });
}

FailureEvent::FailureEvent(const Query& probability) {
  if (const auto* share = std::get_if<LongRunShare>(&probability)) {
    const bool failed = holds(share->states, true);
    ends_.fill(kInfinity);
    counts_ = {failed, failed, failed, holds(share->states, false)};
    return;
  }
  const auto& until = std::get<Until>(probability);
  const double from = until.from.value();
  const bool a_up = holds(until.stay, false), a_failed = holds(until.stay, true);
  const bool b_up = holds(until.goal, false), b_failed = holds(until.goal, true);
  const bool waits = a_up || from == 0;
  const bool at_once = b_failed && (a_failed || from == 0);
  ends_ = {0, from, until.to.value()};
  counts_ = {at_once, from == 0 ? at_once : at_once && a_up, (waits && b_up) || (a_up && b_failed),
             waits && b_up};
  if (ends_[1] == ends_[2]) counts_[2] = counts_[1];
  if (until.is_negated) std::ranges::transform(counts_, counts_.begin(), std::logical_not<>());
}

std::vector<double> FailureEvent::times() const {
  std::vector<double> times;
  for (std::size_t i = 0; i < ends_.size(); ++i) {
    if (counts_[i] != counts_[i + 1]) times.push_back(ends_[i]);
  }
  return times;
}

Quantity FailureEvent::probability(const std::function<const LifetimePoint&(double time)>& point_at) const {
  const auto chance_of = [&](bool outcome) {
    std::optional<Quantity> sum;
    for (std::size_t first = 0, last = 0; first < counts_.size(); first = ++last) {
      if (counts_[first] != outcome) continue;
      while (last < ends_.size() && counts_[last + 1] == outcome) ++last;
      const Quantity term = chance_between(first == 0 ? nullptr : &point_at(ends_[first - 1]),
                                           last == ends_.size() ? nullptr : &point_at(ends_[last]));
      sum = sum ? combine(Op::kAdd, Type::kReal, *sum, term) : term;
    }
    return as_probability(sum.value_or(exactly(0)));
  };
  const Quantity own = chance_of(true);
  return own.origin.has_likely_event ? from_both_sides(own, chance_of(false)) : own;
}

}  // namespace ratebound
