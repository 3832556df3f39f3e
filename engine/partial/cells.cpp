#include "engine/partial/cells.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ratebound {
namespace {

constexpr std::size_t kMostCells = 3000, kMostCellMoves = 60'000;

// 0 times an infinite coefficient is 0.
Affine scaled(Affine form, double factor) {
  if (factor == 0) return {};
  form.constant *= factor;
  for (auto& slope : form.slopes) slope.second *= factor;
  return form;
}

Affine sum_of(Affine a, const Affine& b) {
  a.constant += b.constant;
  for (const auto& [variable, slope] : b.slopes) a.slopes[variable] += slope;
  return a;
}

bool is_never_negative(const Affine& form) {
  return form.constant >= 0 &&
         std::ranges::all_of(form.slopes, [](const auto& slope) { return slope.second >= 0; });
}

// Encloses expressions between affine functions, over one box.
class AffineBounds {
 public:
  struct Between {
    Affine low, high;
  };

  explicit AffineBounds(const StateBox& box) : box_(box) {}

  // With slopes in the large variables only.
  [[nodiscard]] Between of(const Expr& expr) const {
    const auto [low, high] = enclose(expr);
    return {least_within(low), most_within(high)};
  }

 private:
  [[nodiscard]] Between enclose(const Expr& expr) const {
    const std::vector<Expr>& operands = expr->operands;
    const Range whole = box_.range(expr);
    if (whole.low == whole.high) return {{whole.low}, {whole.low}};
    switch (expr->op) {
      case Op::kVariable: return {{whole.low, {{expr->index, 1}}}, {whole.low, {{expr->index, 1}}}};
      case Op::kToReal: return enclose(operands[0]);
      case Op::kNegate: return product(enclose(operands[0]), {{-1}, {-1}});
      case Op::kAdd:
      case Op::kMultiply: {
        Between result = enclose(operands[0]);
        for (const Expr& operand : std::span(operands).subspan(1)) {
          const Between next = enclose(operand);
          result = expr->op == Op::kAdd
                       ? Between{sum_of(result.low, next.low), sum_of(result.high, next.high)}
                       : product(result, next);
        }
        return result;
      }
      case Op::kDivide:
        if (const auto [low, high] = box_.range(operands[1]); low > 0 && std::isfinite(high))
          return product(enclose(operands[0]), {{1 / high}, {1 / low}});
        break;
      case Op::kPower:
        if (is_literal(operands[1], 2)) return product(enclose(operands[0]), enclose(operands[0]));
        break;
      case Op::kIf:
        if (const auto [low, high] = box_.range(operands[0]); low == high)
          return enclose(operands[low != 0 ? 1 : 2]);
        break;
      default: break;
    }
    return {{whole.low}, std::isfinite(whole.high) ? Affine{whole.high} : linear_majorant(expr)};
  }

  [[nodiscard]] Affine linear_majorant(const Expr& expr) const {
    Affine form;
    for (const auto& [term, coefficient] : box_.majorant(expr)) {
      if (term.size() > 1 || !std::isfinite(coefficient)) return {kInfinity};
      form =
          sum_of(form, scaled(term.empty() ? Affine{1} : Affine{std::abs(box_[term[0]].low), {{term[0], 1}}},
                              coefficient));
    }
    return form;
  }

  // Of two that grow, the lower bound leaves out the quadratic terms, and there is no upper one.
  [[nodiscard]] Between product(Between a, Between b) const {
    const auto is_number = [](const Between& each) {
      return each.low.slopes.empty() && each.high.slopes.empty() && each.low.constant == each.high.constant;
    };
    if (is_number(a)) std::swap(a, b);
    if (is_number(b)) {
      const double factor = b.low.constant;
      return {scaled(factor < 0 ? a.high : a.low, factor), scaled(factor < 0 ? a.low : a.high, factor)};
    }
    a = {least_within(a.low), most_within(a.high)};
    b = {least_within(b.low), most_within(b.high)};
    if (!is_never_negative(a.low) || !is_never_negative(b.low)) return {{-kInfinity}, {kInfinity}};
    Affine low = sum_of(scaled(a.low, b.low.constant), scaled({0, b.low.slopes}, a.low.constant));
    if (!b.high.slopes.empty()) std::swap(a, b);
    return {std::move(low), b.high.slopes.empty() ? scaled(a.high, b.high.constant) : Affine{kInfinity}};
  }

  // Without slopes in the variables of a finite range.
  [[nodiscard]] Affine most_within(Affine form) const {
    std::erase_if(form.slopes, [&](const auto& slope) {
      const double width = box_[slope.first].high - box_[slope.first].low;
      if (std::isfinite(width) && slope.second > 0) form.constant += slope.second * width;
      return std::isfinite(width) || slope.second == 0;
    });
    return form;
  }
  [[nodiscard]] Affine least_within(const Affine& form) const {
    return scaled(most_within(scaled(form, -1)), -1);
  }

  const StateBox& box_;
};

class CellSearch {
 public:
  CellSearch(const Model& model, const StateBox& reachable, double threshold)
      : model_(model), reachable_(reachable), threshold_(threshold) {}

  std::optional<std::vector<StateCell>> run(std::span<const JointMove> moves, const Goal& goal) {
    std::vector<Range> start;
    for (int v = 0; v < std::ssize(model_.variables); ++v) {
      if (std::isinf(reachable_[v].low)) return std::nullopt;
      start.push_back(model_.variables[v].initial ? reachable_.range(model_.variables[v].initial)
                                                  : reachable_[v]);
    }
    if (!add_cells_of(start)) return std::nullopt;
    std::vector<StateCell> cells;
    for (std::size_t all_moves = 0; cells.size() < found_.size(); all_moves += cells.back().moves.size()) {
      StateCell& cell = cells.emplace_back(StateCell{found_[cells.size()]});
      StateBox box = reachable_;
      for (int v = 0; v < std::ssize(cell.box); ++v) {
        box[v] = cell.box[v];
        if (std::isinf(box[v].high)) cell.large.push_back(v);
      }
      cell.is_goal = box.range(goal.states);
      for (const JointMove& move :
           moves.first(cell.is_goal.low == 0 || !goal.ends_paths ? moves.size() : 0)) {
        if (!add_move(move, box, cell) || all_moves > kMostCellMoves) return std::nullopt;
      }
    }
    return cells;
  }

 private:
  bool add_move(const JointMove& move, const StateBox& box, StateCell& cell) {
    const Range guard = box.range(move.guard);
    if (guard.high == 0 || box.range(move.rate).high <= 0) return true;
    const AffineBounds bounds(box);
    auto [least, most] = bounds.of(move.rate);
    if (guard.low == 0 || !is_never_negative(least)) least = {};
    // The rate is not negative, so a falling bound may be raised.
    most.constant = std::isnan(most.constant) ? kInfinity : std::max(most.constant, 0.);
    for (auto& slope : most.slopes) slope.second = std::max(slope.second, 0.);
    CellMove& own = cell.moves.emplace_back(CellMove{least, most});
    const StateBox source = box.where(move.guard);
    std::vector<Range> target = cell.box;
    for (const Branch* branch : move.branches) {
      for (const auto& [variable, value, where] : branch->assignments) {
        const Expr before = reference(Op::kVariable, variable, Type::kInt, "");
        const auto [low, high] = value->type == Type::kBool
                                     ? AffineBounds::Between{}
                                     : bounds.of(make(Op::kAdd, {value, make(Op::kNegate, {before})}));
        const Range after = source.range(value);
        // Any other value would be an error of the model.
        target[variable] = {std::max(after.low, reachable_[variable].low),
                            std::min(after.high, reachable_[variable].high)};
        own.updates.push_back({variable,
                               {is_never_negative({0, low.slopes}) ? low.constant : -kInfinity,
                                is_never_negative(scaled({0, high.slopes}, -1)) ? high.constant : kInfinity},
                               target[variable]});
      }
    }
    return add_cells_of(target);
  }

  [[nodiscard]] Range cell_around(int variable, double value) const {
    const auto [least, most] = reachable_[variable];
    const double above = value - least;
    if (above < kSingleValues && (above < threshold_ || most - least < kSingleValues)) return {value, value};
    if (above >= threshold_) return {least + threshold_, most};
    const double first = std::exp2(std::ilogb(above));
    return {least + first, std::min(most, least + 2 * first - 1)};
  }

  // All that meet a box. Returns false if there are too many.
  bool add_cells_of(const std::vector<Range>& box, std::vector<Range> chosen = {}) {
    const auto variable = static_cast<int>(chosen.size());
    if (chosen.size() == box.size()) {
      std::vector<double> corner(chosen.size());
      std::ranges::transform(chosen, corner.begin(), &Range::low);
      if (corners_.insert(std::move(corner)).second) found_.push_back(std::move(chosen));
      return found_.size() <= kMostCells;
    }
    for (double value = std::ceil(box[variable].low); value <= box[variable].high && std::isfinite(value);
         chosen.pop_back()) {
      value = chosen.emplace_back(cell_around(variable, value)).high + 1;
      if (!add_cells_of(box, chosen)) return false;
    }
    return true;
  }

  const Model& model_;
  const StateBox& reachable_;
  double threshold_;
  std::set<std::vector<double>> corners_;
  std::vector<std::vector<Range>> found_;
};

}  // namespace

double Affine::coefficient(int variable) const {
  if (variable == kConstant || std::isinf(constant)) return constant;
  const auto slope = slopes.find(variable);
  return slope == slopes.end() ? 0 : slope->second;
}

std::optional<std::vector<StateCell>> reachable_cells(const Model& model, std::span<const JointMove> moves,
                                                      const StateBox& reachable, const Goal& goal,
                                                      double threshold) {
  constexpr std::size_t kMostVariables = 200;
  if (model.variables.size() > kMostVariables) return std::nullopt;
  return CellSearch(model, reachable, threshold).run(moves, goal);
}

}  // namespace ratebound
