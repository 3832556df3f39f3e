#include "parsers/constants/varied_constants.h"

#include <algorithm>
#include <cmath>

#include "engine/model/fault_tree.h"

namespace ratebound {
namespace {

// For a sum such as 1 - p - q or 1 - c * d. Several constants share what is left of the 1.
void narrow_by_complement(const Expr& sum, std::span<const double> values, std::vector<double>& room) {
  const auto is_probability = [&](const Expr& each) {
    return each->op == Op::kParameter && values[each->index] > 0 && values[each->index] <= 1;
  };
  double whole = 0, taken = 0;
  std::vector<int> subtracted, factors;
  for (const Expr& term : operands_of(Op::kAdd, sum)) {
    const bool is_taken = term->op == Op::kNegate;
    if (is_literal(term)) whole += term->number;
    if (!is_literal(term) && !is_taken) return;
    for (const Expr& part : is_taken ? operands_of(Op::kAdd, term->operands[0]) : std::vector<Expr>()) {
      const std::vector<Expr> product = operands_of(Op::kMultiply, part);
      if (is_literal(part)) whole -= part->number;
      if (!std::ranges::all_of(product, is_probability)) continue;
      if (product.size() == 1) taken += values[part->index];
      for (const Expr& factor : product)
        (product.size() == 1 ? subtracted : factors).push_back(factor->index);
    }
  }
  if (!(whole > 0 && whole <= 1 && taken <= whole * (1 + 1e-12))) return;
  for (const int each : subtracted)
    room[each] = std::clamp((whole - taken) / static_cast<double>(subtracted.size()), 0., room[each]);
  for (const int each : factors) room[each] = std::min(room[each], 1 - values[each]);
}

}  // namespace

std::vector<double> room_to_vary(const Problem& problem, std::span<const double> values) {
  std::vector<double> room(values.size());
  for (std::size_t i = 0; i < room.size(); ++i) {
    const Meaning meaning = problem.parameters[i].meaning;
    if (!std::isfinite(values[i]) || meaning == Meaning::kSchedule) continue;
    room[i] = meaning == Meaning::kProbability ? std::max(0., std::min(values[i], 1 - values[i]))
                                               : std::abs(values[i]);
  }
  if (std::ranges::all_of(room, [](double each) { return each == 0; })) return room;
  const auto search = [&](const Expr& expr) {
    if (!expr->has_parameter) return;
    visit(expr, [&](const Expr& part) {
      if (part->op == Op::kAdd) narrow_by_complement(part, values, room);
    });
  };
  Model model = problem.model;
  for_each_expression(model, [&](Expr& expr, Role) { search(expr); });
  FaultTree tree = problem.tree() != nullptr ? *problem.tree() : FaultTree();
  for_each_expression(tree, search);
  return room;
}

}  // namespace ratebound
