#include "engine/solver/split_backend.h"

#include <algorithm>

namespace ratebound {
namespace {

class SplitBackend final : public Solver {
 public:
  SplitBackend(const Problem& problem, std::vector<bool> is_chosen, const BackendFactory& for_chosen,
               const BackendFactory& for_others)
      : is_chosen_(std::move(is_chosen)),
        others_(for_others(with_measures(problem, is_chosen_, false))),
        chosen_(for_chosen(with_measures(problem, is_chosen_, true))) {}

  [[nodiscard]] bool uses_lanes() const override { return chosen_->uses_lanes(); }
  [[nodiscard]] bool fits(const Sample& sample) const override {
    return chosen_->fits(sample) && others_->fits(sample);
  }
  [[nodiscard]] std::size_t states() const override { return std::max(chosen_->states(), others_->states()); }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    const BatchSolution chosen = chosen_->solve_at_once(batch), others = others_->solve_at_once(batch);
    if (chosen.solutions.empty() || others.solutions.empty()) return {};
    BatchSolution result{std::vector<SolutionVector>(batch.size()), chosen.summary};
    result.summary.add(others.summary);
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
      auto next_chosen = chosen.solutions[lane].begin(), next_other = others.solutions[lane].begin();
      for (const bool is_chosen : is_chosen_)
        result.solutions[lane].push_back(is_chosen ? *next_chosen++ : *next_other++);
    }
    return result;
  }

 private:
  std::vector<bool> is_chosen_;  // By measure.
  std::unique_ptr<Solver> others_, chosen_;
};

}  // namespace

std::unique_ptr<Solver> make_split_backend(const Problem& problem, std::vector<bool> chosen,
                                           const BackendFactory& for_chosen,
                                           const BackendFactory& for_others) {
  if (std::ranges::count(chosen, true) == 0) return for_others(problem);
  if (std::ranges::count(chosen, false) == 0) return for_chosen(problem);
  return std::make_unique<SplitBackend>(problem, std::move(chosen), for_chosen, for_others);
}

}  // namespace ratebound
