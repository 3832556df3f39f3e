// The LP of polytope_region.h in GLPK. Most samples lie deep inside, so a constraint is added only once it is
// violated.
#pragma once

#include <map>
#include <vector>

#include "lp/directions.h"
#include "lp/linear_program.h"

namespace ratebound {

class FacetProgram {
 public:
  // heights[j][i] = a_j · s_i, with the largest entry of each a_j 1 in size, and shifted to lie around 0.
  FacetProgram(std::vector<Direction> directions, std::vector<std::vector<double>> heights);

  // The LP is bounded if ρ times the number of samples is at least this.
  [[nodiscard]] double load() const { return load_; }

  // Both start from the last basis, and return the offsets b.
  std::vector<double> solve(double rho);
  std::vector<double> solve_again();

  // Of the last solution: whether the sample's constraints carry any weight.
  [[nodiscard]] bool bears_weight(std::size_t sample) const;
  // Adds the sample's constraints that hold with equality at the last solution.
  void add_tight_rows(std::size_t sample);
  // A sample that is left out acts as one far inside, which keeps the basis dual feasible and the LP bounded.
  void set_left_out(std::size_t sample, bool left_out);

 private:
  struct SampleInProgram {
    std::size_t first_slack = 0;
    std::map<std::size_t, std::size_t> rows;  // By facet.
  };

  void add_row(std::size_t facet, std::size_t sample);
  [[nodiscard]] double bound_of(std::size_t facet, std::size_t sample) const;
  // For each facet, by how much the last solution violates the sample's constraint.
  void violations(std::size_t sample, std::vector<double>& out) const;
  bool add_violated_rows();

  std::vector<Direction> directions_;
  std::vector<std::vector<double>> heights_;
  std::vector<std::vector<std::size_t>> by_height_;
  std::vector<double> far_inside_, weights_, offsets_;
  double load_ = 0, rho_ = 0;
  LinearProgram program_;
  std::map<std::size_t, SampleInProgram> samples_;
  std::vector<bool> left_out_;
};

}  // namespace ratebound
