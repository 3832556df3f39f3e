// R = σ (σ - Q)^-1 moves the chain on by a time that is exponential with rate σ. So it never increases the
// norm of a vector, and the error of a solve is at most its residual, whoever found the solution.
//
// The solver is GMRES on an incomplete factorisation. Its solution is refined by residuals in double-double,
// since in doubles they would drown in u q / σ. Without a cycle the factorisation is exact, and one
// substitution will do.
#pragma once

#include <optional>

#include "engine/matrix/subchain.h"
#include "engine/transient/recycling.h"

namespace ratebound {

// Forwards a vector is a row, whose norm is the sum of its absolute entries. Backwards it is a column, and
// that is the largest.
enum class Flow : std::uint8_t { kForward, kBackward };

class Resolvent {
 public:
  // The table and the monitor must outlive it.
  Resolvent(Subchain part, const LaneVector& table, Flow flow, const Monitor& monitor);

  // The bytes of it and of a few more vectors.
  [[nodiscard]] static double memory_for(std::size_t states, std::size_t width);

  void set_shift(double shift);

  // a = b R, with a residual within `allowed`, or nothing if it stalls. Returns a bound on the error, which
  // adds all rounding, that of b - a included. Where the mass is in fast states, that is about 1e-29 q / σ.
  [[nodiscard]] std::optional<PerLane> apply(const PreciseVector& b, const PerLane& allowed,
                                             PreciseVector& a);

  [[nodiscard]] PerLane length_of(const LaneVector& x) const { return length(norms_of(x)); }
  [[nodiscard]] const Subchain& part() const { return part_; }
  // All work so far, in steps of uniformisation.
  [[nodiscard]] double products() const { return work_ / entries(); }

 private:
  [[nodiscard]] PerLane length(const Norms& norms) const;
  [[nodiscard]] double entries() const {
    return static_cast<double>(part_.rates.entries.size() + part_.size());
  }
  void find_incomplete_pivots();
  [[nodiscard]] PerLane residual_of_substitution(const PerLane& length_of_b) const;
  void solve_roughly(const PerLane& share);

  Subchain part_;
  const LaneVector& table_;
  Flow flow_;
  const Monitor& monitor_;
  ShiftedMatrix matrix_;
  SparsePattern incoming_;  // By target. Forwards it is empty, since the matrix has that form.
  PreciseVector exits_, residual_;
  LaneVector leaks_, correction_;
  double shift_ = 0, rounding_ = 0;

  Recycler recycler_;
  bool is_triangular_ = true;  // Then the lower half of the preconditioner solves the system.
  LaneVector outflows_;        // Its other result: the solution times the pivots.
  double substitution_rounding_ = 0;
  double work_ = 0;  // In entries of a product.
};

}  // namespace ratebound
