// A fault tree's minimal cut sets: how many there are, and the probabilities of the likeliest in each sample.
#pragma once

#include "engine/faulttree/likeliest_sets.h"
#include "engine/lifetime/unavailability.h"

namespace ratebound {

struct CutSetListing {
  std::vector<double> by_order;                // The counts of all sets, from order 0 on.
  std::vector<std::vector<std::string>> sets;  // The chosen ones, each with its events by name.
  bool is_cut_short = false;                   // Whether more would meet the order and the cutoff.
  bool has_negation = false;
  std::vector<std::string> dynamic_parts;  // Each stands in the sets like an event.
};

// A solution vector holds the measure, and then what it would be for each chosen set: the probability that
// all its events are failed.
class CutSetSolver final : public Solver {
 public:
  // The sets are chosen in the `typical` sample. Throws as Unavailability does.
  CutSetSolver(const Problem& problem, const SolverOptions& options, const CutSetChoice& choice,
               const Sample& typical);

  [[nodiscard]] const CutSetListing& listing() const { return listing_; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override;
  [[nodiscard]] bool uses_lanes() const override { return true; }
  [[nodiscard]] bool fits(const Sample& sample) const override { return top_.solver().fits(sample); }
  [[nodiscard]] std::size_t states() const override { return top_.solver().states(); }

 private:
  void name_variables();
  [[nodiscard]] std::vector<Unavailability::Values> chances_of(std::span<const CutSet> sets,
                                                               std::span<const Sample> batch,
                                                               Summary& summary) const;
  void choose(const CutSets& all, const CutSetChoice& choice, const Sample& typical, const Monitor& monitor);

  Unavailability top_;
  std::vector<std::string> names_;  // By variable, like the next.
  // Whether it chooses a part's outcome, given that the variable before has not.
  std::vector<bool> follows_outcome_;
  std::vector<CutSet> sets_;
  CutSetListing listing_;
};

}  // namespace ratebound
