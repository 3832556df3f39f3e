// Bounds on an expression over a box of states, in which some variables may have no limit. A range then says
// little, so the bounds are polynomials in those variables.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "engine/model/range.h"

namespace ratebound {

// A polynomial in the absolute values of the variables that is at least an expression's absolute value. A
// key lists the variables of a term in order, with repeats. An infinite coefficient means that none is known.
using Majorant = std::map<std::vector<int>, double>;

[[nodiscard]] Majorant plus(Majorant a, const Majorant& b);
[[nodiscard]] Majorant times(const Majorant& a, const Majorant& b);
[[nodiscard]] bool is_known(const Majorant& majorant);
[[nodiscard]] std::size_t degree_of(const Majorant& majorant);

// factor * max(0, x - start)^power for one variable x, which is at most an expression.
struct Minorant {
  double factor = 0;
  int power = 0;
  int variable = 0;  // Only if the power is not 0.
  double start = 0;
};

class StateBox {
 public:
  // That of the declarations. The model and the parameters must outlive this.
  StateBox(const Model& model, std::span<const double> parameters);

  [[nodiscard]] Range& operator[](int variable) { return variables_[variable]; }
  [[nodiscard]] const Range& operator[](int variable) const { return variables_[variable]; }

  // A box that holds all of this one's states in which the guard holds.
  [[nodiscard]] StateBox where(const Expr& guard) const;

  [[nodiscard]] Range range(const Expr& expr) const {
    return range_of(expr, *model_, parameters_, variables_);
  }
  [[nodiscard]] Majorant majorant(const Expr& expr) const;
  // Of the rate where the guard holds, and of 0 where it does not. Its power is 0 only if its factor is.
  [[nodiscard]] Minorant minorant(const Expr& guard, const Expr& rate) const;
  // By how much an assignment can raise the absolute value of its variable. It may be negative or infinite.
  [[nodiscard]] double rise(int variable, const Expr& value) const;

 private:
  [[nodiscard]] Majorant majorant_of_product(std::span<const Expr> factors) const;
  [[nodiscard]] Majorant majorant_of_quotient(const Expr& dividend, const Expr& divisor) const;
  [[nodiscard]] Minorant minorant(const Expr& expr) const;
  [[nodiscard]] double excess_over(int variable, const Expr& value) const;

  const Model* model_;
  std::span<const double> parameters_;
  std::vector<Range> variables_;
};

}  // namespace ratebound
