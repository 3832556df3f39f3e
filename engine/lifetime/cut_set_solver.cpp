#include "engine/lifetime/cut_set_solver.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "engine/faulttree/influence.h"

namespace ratebound {
namespace {

// The average of a product is not the product of the averages. So over a mission, the latter only picks
// candidates: this many times the wanted sets and a thousand more, down to this share of the cutoff.
constexpr std::size_t kCandidatesOfASet = 4, kSpareCandidates = 1000;
constexpr double kShareOfTheCutoff = 1. / 64;

SolverOptions with_all_digits(SolverOptions options) {
  options.accuracy.floor = kLeastFloor;
  return options;
}

}  // namespace

CutSetSolver::CutSetSolver(const Problem& problem, const SolverOptions& options, const CutSetChoice& choice,
                           const Sample& typical)
    : top_(problem, with_all_digits(options), "cutsets") {
  const FaultTree& tree = *top_.problem().tree();
  listing_.has_negation =
      std::ranges::any_of(influences_of(direct_influences(tree, Links(tree)), top_.element()),
                          [&](int i) { return tree[i].kind == ElementKind::kNot; });
  name_variables();
  const CutSets all = minimal_cut_sets(top_.split().diagram, options.monitor);
  listing_.by_order = count_by_order(all);
  choose(all, choice, typical, options.monitor);
  for (const CutSet& set : sets_) {
    std::vector<std::string>& names = listing_.sets.emplace_back();
    for (const std::uint32_t variable : set) names.push_back(names_[variable]);
    std::ranges::sort(names);
  }
}

void CutSetSolver::name_variables() {
  for (const auto& [event, part, outputs] : top_.split().sources) {
    if (!part) {
      names_.push_back(event.name);
      follows_outcome_.push_back(false);
      continue;
    }
    listing_.dynamic_parts.push_back(fmt::to_string(fmt::join(outputs, " with ")));
    const std::vector<std::uint64_t>& outcomes = top_.split().parts[*part].outcomes;
    for (std::size_t j = 0; j + 1 < outcomes.size(); ++j) {
      std::vector<std::string> states = outputs;
      for (std::size_t i = 0; i < states.size(); ++i)
        states[i].insert(0, (outcomes[j] >> i & 1U) != 0 ? "" : "not ");
      names_.push_back(states.size() == 1 ? states[0] : fmt::format("({})", fmt::join(states, ", ")));
      follows_outcome_.push_back(j > 0);
    }
  }
}

std::vector<Unavailability::Values> CutSetSolver::chances_of(std::span<const CutSet> sets,
                                                             std::span<const Sample> batch,
                                                             Summary& summary) const {
  const auto products = [&](const VariablePoints& points, std::span<Estimate> values) {
    for (std::size_t i = 0; i < sets.size(); ++i) {
      double product = 1;
      for (std::uint32_t variable : sets[i]) {
        product *= points[variable].chances.failed;
        while (follows_outcome_[variable]) product *= points[--variable].chances.up;
      }
      values[i] = {product, kUnderflow};
    }
  };
  return top_.solve(batch, sets.size(), products, summary);
}

void CutSetSolver::choose(const CutSets& all, const CutSetChoice& choice, const Sample& typical,
                          const Monitor& monitor) {
  Summary unused;
  std::vector<CutSet> singles(names_.size());
  for (std::uint32_t variable = 0; variable < singles.size(); ++variable) singles[variable] = {variable};
  const Unavailability::Values events = chances_of(singles, {&typical, 1}, unused)[0];
  const double cutoff = choice.cutoff > 0 ? choice.cutoff / events.factor : 0;
  const std::vector<CutSet> candidates =
      likeliest_sets(all, events.functions,
                     top_.is_mean() ? CutSetChoice{kCandidatesOfASet * choice.most + kSpareCandidates,
                                                   choice.order, cutoff * kShareOfTheCutoff}
                                    : CutSetChoice{choice.most + 1, choice.order, cutoff},
                     monitor);
  const std::vector<double> chances = chances_of(candidates, {&typical, 1}, unused)[0].functions;
  std::vector<std::size_t> ranks(candidates.size());
  std::iota(ranks.begin(), ranks.end(), 0);
  std::erase_if(ranks, [&](std::size_t i) { return chances[i] < cutoff * (1 - 1e-12); });
  std::ranges::stable_sort(ranks, std::greater<>(), [&](std::size_t i) { return chances[i]; });
  listing_.is_cut_short = ranks.size() > choice.most;
  for (const std::size_t i : std::span(ranks).first(std::min(ranks.size(), choice.most)))
    sets_.push_back(candidates[i]);
}

BatchSolution CutSetSolver::solve_at_once(std::span<const Sample> batch) const {
  BatchSolution result;
  for (const auto& [factor, chance, sets] : chances_of(sets_, batch, result.summary)) {
    SolutionVector& solution = result.solutions.emplace_back(1, Estimate{factor * chance});
    for (const double each : sets) solution.push_back({factor * each});
  }
  return result;
}

}  // namespace ratebound
