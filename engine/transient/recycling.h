// Solves for one right-hand side after another, and starts each from the earlier solutions.
//
// Once the fast modes have died out, the right-hand sides of implicit steps and their solutions lie close to
// the few slow modes of the chain, whatever the shift. So nearly all of a solution is a combination of
// earlier ones, and GMRES is left with the last digits. No bound rests on this. Fischer, "Projection
// techniques for iterative solution of Ax = b with successive right-hand sides", 1998.
#pragma once

#include <vector>

#include "engine/transient/gmres.h"

namespace ratebound {

// A recycled solution takes two vectors. One that adds fewer digits than this to the earlier ones is not
// worth its room. Both are tuned.
inline constexpr std::size_t kMaxRecycledSides = 8;
inline constexpr double kRoughestKept = 1e-3;

class Recycler {
 public:
  // As Gmres::solve.
  std::size_t solve(const ShiftedMatrix& matrix, const LaneVector& b, const PerLane& share, LaneVector& x,
                    const Monitor& monitor);

  // Call when the matrix has changed.
  void adapt_to(const ShiftedMatrix& matrix);

  [[nodiscard]] std::size_t known_sides() const { return known_; }

 private:
  struct Side {
    LaneVector b, x;   // b = -(D - A) x
    PerLane weight{};  // 1 / (b · b), or 0
  };

  // Makes the next side's b orthogonal to the known ones, and adds the same combination of their x to
  // `x`. Returns b · b.
  PerLane project(LaneVector& x);
  // Makes the next side a known one, given its x.
  void keep(const ShiftedMatrix& matrix);

  Gmres gmres_;
  std::vector<Side> sides_;  // The known ones, and room for the next.
  std::size_t known_ = 0;
  bool is_new_matrix_ = true;
  PreciseVector product_;
};

}  // namespace ratebound
