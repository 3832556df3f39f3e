// The probability of a table of observations, as a function of the parameters.
//
// A forward pass carries a unit's distribution from one row to the next. There it is multiplied by what the
// row says: by 1 or 0 for a state that agrees or not, and by the chance of the readings. What is left is the
// row's probability, and rescaled it is what is then known of the state. An exact row takes the flow into its
// states in place of their mass, and so gives a density.
#pragma once

#include <mutex>

#include "engine/checking/solver.h"
#include "engine/likelihood/observed_parts.h"

namespace ratebound {

class ObservedChain;
struct SparseResult;

// Any thread may use it. All of it throws InputError for a fault of the model at these values, such as a
// negative rate, and LimitError where the accuracy cannot be met.
class Likelihood {
 public:
  Likelihood(ObservedPart its_part, SolverOptions options);
  ~Likelihood();

  // Its logarithm. The error for a row that the model cannot produce has its place.
  enum class IfImpossible : std::uint8_t { kThrow, kMinusInfinity };
  [[nodiscard]] double log_of(std::span<const double> parameters,
                              IfImpossible choice = IfImpossible::kThrow) const;
  // For a search, which meets many hopeless values: it gives up sooner, and an impossible row
  // gives -infinity.
  [[nodiscard]] double hasty_log_of(std::span<const double> parameters) const;

  // Whether its chain has only a few states.
  [[nodiscard]] bool is_small() const;

  struct Known {
    StartDistribution states;
    // The probability of any set of states is within this share of itself, plus `lost`.
    double relative = 0, lost = 0;
    Evidence evidence = Evidence::kProved;
  };
  // The state of a table's only unit, in a problem that needs no parameter.
  [[nodiscard]] static Known after_last_row(ObservedPart history, const SolverOptions& options);
  // The states in which the units start.
  [[nodiscard]] StartDistribution at_start(std::span<const double> parameters) const;

  const ObservedPart part;

 private:
  enum class Use : std::uint8_t { kFitting, kFiltering };

  Likelihood(ObservedPart its_part, SolverOptions options, Use use);

  // A *level* has four times the states of the one before. Null if it would be over the limit.
  [[nodiscard]] const ObservedChain* chain_at(std::size_t level) const;
  // Calls `work` with this, or else with a likelihood for these values alone.
  template <class Work>
  auto on_fitting_graph(std::span<const double> parameters, const Work& work) const;
  [[nodiscard]] SparseResult pass(std::span<const double> parameters, bool is_hasty,
                                  std::size_t& level) const;

  SolverOptions options_;
  Use use_;
  bool shares_graph_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<const ObservedChain>> chains_;  // By level.
};

}  // namespace ratebound
