// The P, S and R operators as types. A formula's tree holds them as nodes with numbered operands, and only
// query.cpp knows which operand is which.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "engine/model/expression.h"

namespace ratebound {

// A time bound. It may be infinite, or depend on a parameter.
struct Time {
  Expr expression;

  [[nodiscard]] bool is_fixed() const { return is_literal(expression); }
  [[nodiscard]] bool is(double time) const { return is_literal(expression, time); }
  [[nodiscard]] bool is_fixed_and_finite() const;
  // Throws InputError unless it is fixed.
  [[nodiscard]] double value() const;
};

// A negated probability is that of the opposite event. G and W are negated untils.
struct Until {  // P=? [ stay U[from,to] goal ]
  Expr stay, goal;
  Time from, to;
  bool is_negated = false;
};
struct Next {  // P=? [ X goal ]
  Expr goal;
  bool is_negated = false;
};
struct LongRunShare {  // S=? [ states ]
  Expr states;
  bool is_negated = false;
};
struct CoSafeEvent {  // P=? [ path ], for a path formula of kPathNext, kPathUntil, kAnd and kOr
  Expr path;
  bool is_negated = false;
};

// `structure` is an index into Model::rewards, or kTimeReward.
struct TimedReward {  // R=? [ I=time ] or R=? [ C<=time ], which for an infinite time is R=? [ C ]
  int structure = 0;
  Time time;
  bool is_cumulative = false;
  bool is_peak = false;       // R=? [ I<=time ]
  bool is_peak_time = false;  // With that: not the peak, but its time.
};
struct RewardToGoal {  // R=? [ F goal ]
  int structure = 0;
  Expr goal;
};
struct LongRunReward {  // R=? [ S ]
  int structure = 0;
};
struct CoSafeReward {  // R=? [ path ]
  int structure = 0;
  Expr path;
};

using Query = std::variant<Until, Next, LongRunShare, TimedReward, RewardToGoal, LongRunReward, CoSafeEvent,
                           CoSafeReward>;

// For a node of which is_query() holds, and back.
[[nodiscard]] Query query_of(const Node& node);
[[nodiscard]] Expr formula_of(const Query& query, const Location& where = {});

// The node as this kind of query, if it is one.
template <class Kind>
[[nodiscard]] std::optional<Kind> query_as(const Node& node) {
  if (!is_query(node.op)) return std::nullopt;
  const Query query = query_of(node);
  return std::holds_alternative<Kind>(query) ? std::optional(std::get<Kind>(query)) : std::nullopt;
}

[[nodiscard]] bool is_reward(const Query& query);
// The state formulas in it.
[[nodiscard]] std::vector<Expr> conditions_of(const Query& query);
[[nodiscard]] bool is_co_safe(const Query& query);
// The end of an until or of a timed reward.
[[nodiscard]] std::optional<Time> end_of(const Query& query);
// The opposite event of a probability.
[[nodiscard]] Query complement_of(Query probability);

// Calls the one of `cases` that takes the query's kind.
template <class... Cases>
decltype(auto) match(const Query& query, const Cases&... cases) {
  struct Overloads : Cases... {
    using Cases::operator()...;
  };
  return std::visit(Overloads{cases...}, query);
}

}  // namespace ratebound
