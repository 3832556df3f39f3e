// The course of a split fault tree through time, in one sample: where it may jump or kink, and
// integrals along it.
#pragma once

#include <mutex>

#include "engine/lifetime/lifetime.h"
#include "engine/lifetime/time_integral.h"
#include "engine/lifetime/tree_values.h"

namespace ratebound {

// A course reads its parts so soon after a break that their chances are next to 0. Those digits matter only
// to a result that is far below any floor.
inline constexpr double kFirstFloorOfACourse = 1e-20;

// What all samples share. The members must outlive a Course.
struct CourseSetting {
  const Decomposition& split;
  const std::vector<Parameter>& parameters;
  const TreeValues& values;
  const ChainFactory& factory;
  SolverOptions options;  // With the accuracy of the integrals.
  bool with_flows = false;
};

// Sets some functions of the diagram's variables, for up to kLanes moments. The values of one lie side by
// side. Several threads call it at once.
struct CourseReading {
  std::size_t functions = 1;
  std::function<void(std::span<const double> times, std::span<const VariablePoints> moments,
                     std::span<Estimate> values)>
      read;
};

class Course {
 public:
  // It goes up to the last of the ascending ends. If the only one is infinite, it is one period of the long
  // run, and no part may have tests. Throws InputError if there is no such period, and LimitError if there
  // are too many tests.
  Course(const CourseSetting& setting, const Sample& sample, std::vector<double> ends);

  [[nodiscard]] const std::vector<double>& ends() const { return ends_; }
  // The beginning, the times at which the course may jump or kink, and the ends.
  [[nodiscard]] const std::vector<double>& breaks() const { return breaks_; }
  [[nodiscard]] double length(std::size_t end) const { return ends_[end] - breaks_[0]; }

  // By end and function.
  [[nodiscard]] std::vector<std::vector<Estimate>> integrals(const CourseReading& reading);
  [[nodiscard]] std::vector<std::vector<Estimate>> integrals(const Integrand& integrand) const;
  // The functions at these ascending times, one after the other.
  [[nodiscard]] std::vector<Estimate> values(const CourseReading& reading, std::span<const double> times);
  // So little later that nothing has changed but by the tests at that time.
  [[nodiscard]] double just_past(double time) const;

  [[nodiscard]] const Summary& summary() const { return summary_; }

 private:
  void find_breaks();
  [[nodiscard]] std::vector<double> first_edges() const;

  const CourseSetting& setting_;
  const Sample& sample_;
  std::vector<double> ends_, breaks_;
  bool is_settled_;
  std::mutex mutex_;
  Summary summary_;
};

}  // namespace ratebound
