#include "engine/solver/common_causes_backend.h"

#include <algorithm>

#include "engine/faulttree/common_cause_rates.h"

namespace ratebound {
namespace {

class TwoReadingsBackend final : public Backend {
 public:
  TwoReadingsBackend(const Problem& problem, std::vector<bool> needs_rates, const BackendFactory& factory)
      : needs_rates_(std::move(needs_rates)),
        by_probabilities_(factory(with_measures(problem, needs_rates_, false))),
        by_rates_(factory(with_common_causes_read(with_measures(problem, needs_rates_, true)))) {}

  [[nodiscard]] bool has_lanes() const override {
    return by_probabilities_->has_lanes() && by_rates_->has_lanes();
  }
  [[nodiscard]] bool fits(const Sample& sample) const override {
    return by_probabilities_->fits(sample) && by_rates_->fits(sample);
  }
  [[nodiscard]] std::size_t states() const override {
    return by_probabilities_->states() + by_rates_->states();
  }

  [[nodiscard]] BatchSolution solve(std::span<const Sample> batch) const override {
    const BatchSolution others = by_probabilities_->solve(batch), chosen = by_rates_->solve(batch);
    if (others.solutions.empty() || chosen.solutions.empty()) return {};
    return interleaved(needs_rates_, chosen, others);
  }

 private:
  std::vector<bool> needs_rates_;  // By measure.
  std::unique_ptr<Backend> by_probabilities_, by_rates_;
};

}  // namespace

std::unique_ptr<Backend> make_common_causes_backend(const Problem& problem, const BackendFactory& factory) {
  std::vector<bool> needs_rates;
  for (const Measure& measure : problem.measures) needs_rates.push_back(needs_split_rates(problem, measure));
  const auto count = std::ranges::count(needs_rates, true);
  if (count == 0) return factory(problem);
  if (count == std::ssize(needs_rates)) return factory(with_common_causes_read(problem));
  return std::make_unique<TwoReadingsBackend>(problem, std::move(needs_rates), factory);
}

}  // namespace ratebound
