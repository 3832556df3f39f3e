// The means of a network of first order follow from a few linear equations, however many states it has.
//
// In such a network each reaction has a constant rate c, or the rate c x_j and then uses up at most that one
// molecule. Write C(x, a) for the product of the binomial coefficients (x_i choose a_i), and m(a) for its
// mean. A reaction that gives back the products p in place of x_j changes it at the rate
//     c [ sum over 0 < b <= a of C(p, b) (a_j - b_j + 1) m(a - b + e_j)  -  a_j m(a) ],
// and one with a constant rate at c times the sum of C(p, b) m(a - b). No term has a higher degree than a, so
// the equations close. No coefficient off the diagonal is negative, so they can be solved without
// cancellation. Gadgil, Lee and Othmer, "A stochastic analysis of first-order reaction networks", 2005.
#pragma once

#include <map>
#include <optional>

#include "engine/explore/value_table.h"
#include "engine/model/problem.h"

namespace ratebound {

// m' = A m. Its numbers are sums of terms, each a whole number times an entry of `values`.
struct MomentEquations {
  struct Term {
    std::size_t row = 0, column = 0;
    double times = 0;
    ValueId value = kOneValue;
  };

  ValueTable values;
  std::vector<ValueId> rates;  // The c of each reaction.
  std::vector<double> start;
  std::vector<Term> gains;
  std::vector<Term> losses;  // On the diagonal.
  // By reward structure, and whether it is cumulative: the reward's mean as a sum over the columns.
  std::map<std::pair<int, bool>, std::vector<Term>> rewards;
};

// Nothing unless the network is of first order and stays within its ranges, and the measures are arithmetic
// on polynomial rewards at or up to a time.
[[nodiscard]] std::optional<MomentEquations> moment_equations(const Problem& problem);

}  // namespace ratebound
