// The measure by which events and cut sets are ranked: a multiple of the chance that one element is failed,
// at a time, over a mission or in the long run.
#pragma once

#include "engine/lifetime/course.h"

namespace ratebound {

class Unavailability {
 public:
  // For a problem with one measure. Throws InputError, which names the `command`, for any other.
  Unavailability(const Problem& problem, SolverOptions options, const std::string& command);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] int element() const { return element_; }
  [[nodiscard]] const Decomposition& split() const { return split_; }
  [[nodiscard]] bool is_mean() const { return is_mean_; }
  [[nodiscard]] const LifetimeSolver& solver() const { return *solver_; }

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] bool is_mission() const {
    return is_mission_;
  }  // Whether that time is the end of an average.
  [[nodiscard]] std::vector<double> means_over_mission(const Integrand& integrand,
                                                       const Sample& sample) const;

  struct Values {
    double factor = 1, chance = 0;  // The measure is their product.
    std::vector<double> functions;
  };
  // For each sample. The functions of the diagram's variables are taken at the time, or averaged
  // like the chance.
  using Functions = std::function<void(const VariablePoints&, std::span<Estimate> values)>;
  [[nodiscard]] std::vector<Values> solve(std::span<const Sample> batch, std::size_t count,
                                          const Functions& functions, Summary& summary) const;

 private:
  [[nodiscard]] CourseSetting course_setting(double floor) const;

  Problem problem_;
  SolverOptions options_;
  TreeValues values_;
  ChainFactory factory_ = whole_chains();
  int element_ = 0;
  double time_ = 0;
  bool is_mean_ = false, is_mission_ = false;
  Expr factor_;
  Decomposition split_;
  std::unique_ptr<LifetimeSolver> solver_;
};

}  // namespace ratebound
