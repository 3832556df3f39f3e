// A rough solution of (D - A) x = b in all lanes at once. No bound rests on it.
// Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric
// linear systems", 1986.
//
// A stiff chain has a few slow modes, which a sweep hardly touches. They cost GMRES a few iterations each.
#pragma once

#include <vector>

#include "engine/kernels/shifted_systems.h"
#include "engine/system/monitor.h"

namespace ratebound {

// It keeps a vector for each iteration, in blocks of which most solves need one or two. Tuned.
inline constexpr std::size_t kMaxGmresIterations = 40, kVectorsInBlock = 7;

class Gmres {
 public:
  // Iterates until each lane's residual has shrunk to its `share`, or kMaxGmresIterations times.
  // Returns how often.
  std::size_t solve(const ShiftedMatrix& matrix, const LaneVector& b, const PerLane& share, LaneVector& x,
                    const Monitor& monitor);

 private:
  double* vector(std::size_t index, const LaneVector& like);

  std::vector<LaneVector> blocks_;  // Of several vectors each, made as they are needed.
};

}  // namespace ratebound
