// How much each basic event matters to a fault tree's failure. Van der Borst and Schoonakker, "An overview of
// PSA importance measures", 2001.
#pragma once

#include <array>
#include <string_view>

#include "engine/lifetime/tree_backend.h"
#include "engine/lifetime/tree_values.h"

namespace ratebound {

// With the top's probability P, the event's p, and P1 and P0 for the top's given that the event is failed
// and up. Each is NaN where it has no value.
struct Importance {
  double probability = 0;  // p
  double birnbaum = 0;     // P1 - P0
  double criticality = 0;  // p (P1 - P0) / P
  double diagnostic = 0;   // p P1 / P
  double achievement = 0;  // P1 / P
  double reduction = 0;    // P / P0
};

struct SampleImportance {
  double top = 0;
  std::vector<Importance> events;
};

class ImportanceSolver {
 public:
  // For a problem with one measure: the probability that an element of its tree is failed at one time, or in
  // the long run. Throws InputError for any other.
  ImportanceSolver(const Problem& problem, const SolverOptions& options);

  // Those that influence the element.
  [[nodiscard]] const std::vector<std::string>& events() const { return names_; }

  // Any thread may call it, with up to kBatchSize samples. Throws InputError or LimitError.
  [[nodiscard]] std::vector<SampleImportance> solve(std::span<const Sample> batch) const;

 private:
  [[nodiscard]] Problem joint_chances_of(int event) const;
  void report_no_value(std::size_t event, const InputError& error) const;

  Problem problem_;
  TreeValues values_;
  Notify receiver_;
  int top_ = 0;
  double time_ = 0;
  Decomposition split_;
  std::unique_ptr<LifetimeSolver> lifetime_;
  // First come the events that are variables of the diagram. The others are part of a chain, or dependent.
  std::vector<std::string> names_;
  std::vector<std::size_t> variables_;
  // For each of the others, its two states by themselves and with the top's failure. Null if that is no CTMC.
  std::vector<std::unique_ptr<Backend>> joint_;
};

}  // namespace ratebound
