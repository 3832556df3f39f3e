#include "engine/model/expression.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "engine/model/evaluation.h"
#include "engine/model/limits.h"
#include "engine/model/typing.h"

namespace ratebound {
namespace {

// Drops the neutral literals of a conjunction or disjunction. Returns the result if that settles it.
Expr simplify_junction(Node& node) {
  const double neutral = node.op == Op::kAnd ? 1 : 0;
  std::erase_if(node.operands, [&](const Expr& operand) { return is_literal(operand, neutral); });
  if (node.operands.empty()) return boolean(neutral != 0, node.where);
  return node.operands.size() == 1 || is_literal(node.operands[0]) ? node.operands[0] : nullptr;
}

Expr fold(Node& node) {
  if (node.operands.empty() || needs_chain(node.op)) return nullptr;
  if (node.op == Op::kAnd || node.op == Op::kOr) return simplify_junction(node);
  if (node.op == Op::kIf && is_literal(node.operands[0])) {
    return require_type(node.operands[node.operands[0]->number != 0 ? 1 : 2], node.type, "a branch of ?:");
  }
  if (!std::ranges::all_of(node.operands, [](const Expr& operand) { return is_literal(operand); })) {
    return nullptr;
  }
  std::vector<double> values;
  for (const Expr& operand : node.operands) values.push_back(operand->number);
  // An undefined operation such as mod(1, 0) stays: it is an error only if it is ever evaluated.
  const std::optional<double> value = apply_operator(node.op, node.type, values);
  return value ? literal(*value, node.type, node.where) : nullptr;
}

using Rewritten = std::unordered_map<const Node*, Expr>;

Expr rewrite_shared(const Expr& expr, const std::function<Expr(const Expr&)>& replace, Rewritten& done) {
  if (Expr replacement = replace(expr)) return replacement;
  if (expr->operands.empty()) return expr;
  if (const auto known = done.find(expr.get()); known != done.end()) return known->second;
  Node node = *expr;
  for (Expr& operand : node.operands) operand = rewrite_shared(operand, replace, done);
  return done[expr.get()] = node.operands == expr->operands ? expr : make(std::move(node));
}

}  // namespace

std::vector<Expr> operands_of(Op op, const Expr& expr) {
  if (expr->op == Op::kToReal) return operands_of(op, expr->operands[0]);
  if (expr->op != op) return {expr};
  std::vector<Expr> all;
  for (const Expr& operand : expr->operands) {
    for (Expr& each : operands_of(op, operand)) all.push_back(std::move(each));
  }
  return all;
}

Expr make_untyped(Node node) {
  node.has_variable = node.op == Op::kVariable;
  node.has_transient = node.op == Op::kTransient;
  node.has_parameter = node.op == Op::kParameter || reads_clock(node.op);
  node.has_query = needs_chain(node.op);
  node.is_path = is_temporal(node.op);
  node.depth = 1;
  node.size = 1;
  for (const Expr& operand : node.operands) {
    node.has_variable |= operand->has_variable;
    node.has_parameter |= operand->has_parameter;
    node.has_transient |= operand->has_transient;
    node.has_query |= operand->has_query;
    node.is_path |= operand->is_path && !is_query(node.op);
    node.depth = std::max(node.depth, operand->depth + 1);
    node.size += operand->size;
  }
  check_nesting(node.depth, node.where);
  if (node.size > kMaxExpressionSize) {
    throw LimitError(fmt::format("{}: formula expansion exceeds the limit of {} operations in one expression",
                                 to_string(node.where), kMaxExpressionSize));
  }
  return std::make_shared<const Node>(std::move(node));
}

void check_nesting(std::size_t depth, const Location& where) {
  if (depth > kMaxNesting) {
    throw LimitError(fmt::format("{}: nesting depth exceeds the limit of {}", to_string(where), kMaxNesting));
  }
}

Expr make(Node node) {
  node.type = infer_type(node);
  if (Expr folded = fold(node)) return folded;
  return make_untyped(std::move(node));
}

Expr make(Op op, std::vector<Expr> operands, const Location& where, int index) {
  return make(Node{.op = op, .index = index, .operands = std::move(operands), .where = where});
}

Expr literal(double number, Type type, const Location& where) {
  return make_untyped(Node{.type = type, .number = number, .where = where});
}

Expr boolean(bool truth, const Location& where) { return literal(truth ? 1 : 0, Type::kBool, where); }

Expr reference(Op op, int index, Type type, std::string name, const Location& where) {
  return make_untyped(Node{.op = op, .type = type, .index = index, .name = std::move(name), .where = where});
}

Expr placed_at(const Expr& expr, const Location& where) {
  if (!expr->operands.empty()) return expr;
  Node node = *expr;
  node.where = where;
  return make_untyped(std::move(node));
}

Expr require_type(const Expr& expr, Type wanted, const std::string& role) {
  if (expr->type == wanted) return expr;
  if (expr->type == Type::kInt && wanted == Type::kReal) return make(Op::kToReal, {expr}, expr->where);
  throw InputError(expr->where, fmt::format("type error: {} must be of type {}, but this is of type {}", role,
                                            type_name(wanted), type_name(expr->type)));
}

const char* type_name(Type type) {
  if (type == Type::kBool) return "bool";
  return type == Type::kInt ? "int" : "double";
}

Expr rewrite(const Expr& expr, const std::function<Expr(const Expr&)>& replace) {
  Rewritten done;
  return rewrite_shared(expr, replace, done);
}

Expr without_print_filters(const Expr& formula) {
  return rewrite(formula, [](const Expr& part) -> Expr {
    if (!part->has_query) return part;
    return is_print_filter(*part) ? without_print_filters(part->operands[0]) : nullptr;
  });
}

void visit(const Expr& expr, const std::function<void(const Expr&)>& visitor) {
  std::unordered_set<const Node*> seen;
  std::vector<const Expr*> pending{&expr};
  while (!pending.empty()) {
    const Expr& next = *pending.back();
    pending.pop_back();
    if (!seen.insert(next.get()).second) continue;
    visitor(next);
    for (auto operand = next->operands.rbegin(); operand != next->operands.rend(); ++operand) {
      pending.push_back(&*operand);
    }
  }
}

Expr find_operator(const Expr& expr, Op op) {
  Expr found;
  visit(expr, [&](const Expr& part) {
    if (!found && part->op == op) found = part;
  });
  return found;
}

}  // namespace ratebound
