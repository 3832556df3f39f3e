// Typed, immutable expression trees: guards, rates and updates, and CSL formulas too.
// Every value is a double: Booleans are 0 and 1, and integers are exact up to 2^53.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/model/errors.h"

namespace ratebound {

enum class Type : std::uint8_t { kBool, kInt, kReal };

// clang-format off
enum class Op : std::uint8_t {
  kLiteral,    // `number`.
  kVariable,   // State variable `index`.
  kParameter,  // Undefined constant `index`.
  kTransient,  // JANI's transient variable `index`, as a transition assigns it.
  kProfile,    // The factor of Schedule::profiles[index]. It counts as a parameter that nobody can set.
  kInstant,    // Marks the rate of a transition as its weight at an instant of the action `index`. Likewise.
  kName, kLabel,  // `name`, still to be looked up. Only parsers see these.
  kUnsupported,   // Syntax that make() refuses with the message `name`, should anything use it.

  kNot, kAnd, kOr, kImplies, kIff,  // kAnd, kOr, kAdd, kMultiply, kMin and kMax take any number of operands.
  kEqual, kNotEqual, kLess, kLessEqual, kGreater, kGreaterEqual,
  kNegate, kAdd, kMultiply, kDivide, kPower, kModulo, kLog, kMin, kMax,
  kFloor, kCeil, kRound, kTruncate, kAbs, kSign, kSin, kCos,
  kIf,       // (condition, then, else)
  kToReal,   // The same number, typed as a real.
  kRequire,  // (condition, value): the value, or the error `name` where the condition fails.

  kInitial, kDeadlock,
  kFrontier,        // Holds in the states that a partial model leaves unexplored.
  kUntil,           // (a, b, from, to): the probability of a U[from,to] b. `to` may be infinite.
  kNotUntil,        // The same operands, the complementary probability: G and W.
  kNext,            // (b)
  kLongRun,         // (b): S=? [ b ]
  kRewardAt,        // (t): R=? [ I=t ]. In all six, `index` is the reward structure or kTimeReward.
  kRewardPeak,      // (t): R=? [ I<=t ], the least upper bound of those up to t.
  kRewardPeakTime,  // (t): when a forecast's path first has that value.
  kRewardUpTo,      // (t): R=? [ C<=t ], and R=? [ C ] for infinite t.
  kRewardUntil,     // (b): R=? [ F b ]
  kRewardLongRun,   // R=? [ S ]
  kFilter,          // (values, states); `index` is a Filter.

  // (path): the probability of a co-safe path formula, that of its negation, and the reward until it is met.
  kCoSafe, kNotCoSafe, kRewardCoSafe,
  // With kAnd and kOr, these make such a formula out of state formulas.
  kPathNext,   // (b)
  kPathUntil,  // (a, b)

  kEntries,  // (b): what R{entries(b)} earns. Only parsers see it.
  // (requirement, parameter, low, high): the parameter's value at which the requirement changes. If that is
  // above the range and `index` is 1, it is `high`; likewise `low` for -1.
  kLimit,
};

enum class Filter : std::uint8_t {
  kMin, kMax, kSum, kAverage, kCount, kFirst, kState, kForAll, kExists, kArgMin, kArgMax,
  kPrint  // Changes no value, but asks for those of its states to be shown.
};
// clang-format on

inline constexpr int kTimeReward = -1;  // Earns 1 per unit of time in every state.

struct Node;
using Expr = std::shared_ptr<const Node>;

struct Node {
  Op op = Op::kLiteral;
  Type type = Type::kReal;
  double number = 0;
  int index = 0;
  std::string name;
  std::vector<Expr> operands;
  Location where;

  // Summaries of the subtree, set by make_untyped and make.
  bool has_variable = false;
  bool has_parameter = false;
  bool has_transient = false;
  bool has_query = false;  // Some operator needs_chain.
  std::uint32_t depth = 1;
  std::uint64_t size = 1;
  bool is_path = false;  // Some operator is_temporal, and not inside a P or R.
};

// Completes a node without checking types, for syntax whose names are unresolved.
// Throws LimitError past kMaxNesting or kMaxExpressionSize.
[[nodiscard]] Expr make_untyped(Node node);

// Throws LimitError if depth exceeds kMaxNesting. Whatever recurses over users' input calls this first.
void check_nesting(std::size_t depth, const Location& where);

// Infers the type and folds constants. Throws InputError for operands of the wrong type or number.
[[nodiscard]] Expr make(Node node);
[[nodiscard]] Expr make(Op op, std::vector<Expr> operands, const Location& where = {}, int index = 0);

[[nodiscard]] Expr literal(double number, Type type = Type::kReal, const Location& where = {});
[[nodiscard]] Expr boolean(bool truth, const Location& where = {});
// A kVariable, kParameter, kTransient, kProfile or kInstant.
[[nodiscard]] Expr reference(Op op, int index, Type type, std::string name, const Location& where = {});

// A leaf moved to where it is used, so that errors point there and not at its declaration.
// Else `expr` itself.
[[nodiscard]] Expr placed_at(const Expr& expr, const Location& where);

// Returns `expr` as `wanted` (an integer may serve as a real), or throws InputError naming `role`.
[[nodiscard]] Expr require_type(const Expr& expr, Type wanted, const std::string& role);

[[nodiscard]] const char* type_name(Type type);
[[nodiscard]] inline bool is_literal(const Expr& expr) { return expr->op == Op::kLiteral; }
[[nodiscard]] inline bool is_literal(const Expr& expr, double number) {
  return is_literal(expr) && expr->number == number;
}
// R, and then P, S or R. query.h has them as types.
[[nodiscard]] inline bool is_reward_query(Op op) {
  return op == Op::kRewardAt || op == Op::kRewardPeak || op == Op::kRewardPeakTime || op == Op::kRewardUpTo ||
         op == Op::kRewardUntil || op == Op::kRewardLongRun || op == Op::kRewardCoSafe;
}
[[nodiscard]] inline bool is_query(Op op) {
  return op == Op::kUntil || op == Op::kNotUntil || op == Op::kNext || op == Op::kLongRun ||
         op == Op::kCoSafe || op == Op::kNotCoSafe || is_reward_query(op);
}
[[nodiscard]] inline bool is_temporal(Op op) { return op == Op::kPathNext || op == Op::kPathUntil; }
[[nodiscard]] inline bool is_built_in_label(Op op) {
  return op == Op::kInitial || op == Op::kDeadlock || op == Op::kFrontier;
}
[[nodiscard]] inline bool reads_clock(Op op) { return op == Op::kProfile || op == Op::kInstant; }
// Whether its value takes more than its operands' values in one state.
[[nodiscard]] inline bool needs_chain(Op op) {
  return is_query(op) || is_temporal(op) || is_built_in_label(op) || op == Op::kFilter || op == Op::kLimit;
}
[[nodiscard]] inline bool is_comparison(Op op) {
  return op == Op::kEqual || op == Op::kNotEqual || op == Op::kLess || op == Op::kLessEqual ||
         op == Op::kGreater || op == Op::kGreaterEqual;
}
// Whether it is written between its operands.
[[nodiscard]] bool is_infix(Op op);
// Whether the filter gives a set of states, and not one value.
[[nodiscard]] inline bool selects_states(Filter filter) {
  return filter == Filter::kArgMin || filter == Filter::kArgMax;
}
[[nodiscard]] inline bool is_print_filter(const Node& node) {
  return node.op == Op::kFilter && static_cast<Filter>(node.index) == Filter::kPrint;
}
// The same values, since those filters change none.
[[nodiscard]] Expr without_print_filters(const Expr& formula);

// Rebuilds `expr` through make(). Where `replace` returns an expression, that stands for the whole subtree.
[[nodiscard]] Expr rewrite(const Expr& expr, const std::function<Expr(const Expr&)>& replace);

// Calls `visitor` on each node, parents first; a shared subtree is visited once.
void visit(const Expr& expr, const std::function<void(const Expr&)>& visitor);

// The first such node, or null.
[[nodiscard]] Expr find_operator(const Expr& expr, Op op);

// The operands of a sum, product or conjunction, however it is bracketed; else the expression itself.
[[nodiscard]] std::vector<Expr> operands_of(Op op, const Expr& expr);

// The operator as PRISM writes it.
[[nodiscard]] const char* symbol(Op op);

// PRISM-like text. Expressions with the same text have the same value in every state.
[[nodiscard]] std::string to_string(const Expr& expr);

}  // namespace ratebound
