// The box LP separates into one problem a face. For an upper face x over values v it reads
//   minimise x + rho sum_i xi_i   subject to   v_i <= x + xi_i,  xi_i >= 0,
// and its widest optimum is the (k+1)-th largest value.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "lp/box_region.h"
#include "lp/linear_program.h"

namespace ratebound {

class FaceSolver {
 public:
  FaceSolver(std::size_t samples, LpSolver solver);

  // For each k of the ascending `ranks`, all below the number of samples, the (k+1)-th largest of `values`.
  // May reorder `values`.
  [[nodiscard]] std::vector<double> upper_faces(std::span<double> values, std::span<const std::size_t> ranks);

 private:
  std::optional<LinearProgram> dual_;  // Only for LpSolver::kGlpk.
};

}  // namespace ratebound
