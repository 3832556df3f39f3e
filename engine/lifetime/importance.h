// How much each basic event matters to a fault tree's failure. Van der Borst and Schoonakker, "An overview of
// PSA importance measures", 2001.
#pragma once

#include <array>
#include <string_view>

#include "engine/lifetime/tree_backend.h"
#include "engine/lifetime/unavailability.h"

namespace ratebound {

// With the top's probability P, the event's p, and P1 and P0 for the top's given that the event is failed
// and up. Each is NaN where it has no value. Over a mission, each numerator and denominator is its average.
struct ImportanceColumn {
  std::string_view key, heading;
};
inline constexpr std::array<ImportanceColumn, 6> kImportanceColumns{{
    {"probability", "probability"},        // p
    {"birnbaum", "Birnbaum"},              // P1 - P0
    {"criticality", "criticality"},        // p (P1 - P0) / P
    {"diagnostic", "diagnostic"},          // p P1 / P
    {"achievement_worth", "achievement"},  // P1 / P
    {"reduction_worth", "reduction"},      // P / P0
}};
inline constexpr std::size_t kCriticalityColumn = 2;

// A solution vector holds P, and then these columns for one event after the other.
class ImportanceSolver final : public Solver {
 public:
  // Throws as Unavailability does.
  ImportanceSolver(const Problem& problem, const SolverOptions& options);

  // Those that influence the element.
  [[nodiscard]] const std::vector<std::string>& events() const { return names_; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override;
  [[nodiscard]] bool uses_lanes() const override { return true; }
  [[nodiscard]] bool fits(const Sample& sample) const override;
  [[nodiscard]] std::size_t states() const override { return top_.solver().states(); }

 private:
  struct JointEvent {
    int event = 0;
    std::unique_ptr<Solver> solver;  // Null if it is no CTMC.
  };

  // At each time, the event's two states by themselves and with the top's failure.
  [[nodiscard]] std::unique_ptr<Solver> joint_solver(int event, std::span<const double> times,
                                                     const SolverOptions& options) const;
  [[nodiscard]] std::vector<double> mean_terms(int event, const Sample& sample) const;
  void report_no_value(std::size_t event, const InputError& error) const;

  Unavailability top_;
  SolverOptions options_;
  // First come the events that are variables of the diagram. The others are part of a chain, or dependent.
  std::vector<std::string> names_;
  std::vector<std::size_t> variables_;
  std::vector<JointEvent> joint_;  // The others.
};

}  // namespace ratebound
