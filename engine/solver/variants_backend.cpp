#include "engine/solver/variants_backend.h"

#include <algorithm>
#include <map>

namespace ratebound {
namespace {

template <class Work>
auto in_variant(const Variant& variant, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(error.what() + ("\n  in the variant " + variant.name));
  } catch (const LimitError& error) {
    throw LimitError(error.what() + ("\n  in the variant " + variant.name));
  }
}

Sample sample_for(const Variant& variant, const Sample& sample) {
  Sample own{.number = sample.number, .stream = sample.stream};
  for (const auto& [parameter, factor, offset] : variant.arguments)
    own.values.push_back(parameter ? offset + factor * sample.values[*parameter] : factor);
  return own;
}

class VariantsBackend final : public Solver {
 public:
  VariantsBackend(const Problem& problem, const BackendFactory& factory)
      : variants_(problem.variants), measures_(problem.measures.size()) {
    for (const Variant& variant : variants_) {
      std::unique_ptr<Solver>& backend = backends_[variant.problem.get()];
      if (!backend) backend = in_variant(variant, [&] { return factory(*variant.problem); });
    }
  }

  [[nodiscard]] bool uses_lanes() const override {
    return std::ranges::all_of(backends_, [](const auto& entry) { return entry.second->uses_lanes(); });
  }
  [[nodiscard]] bool fits(const Sample& sample) const override {
    return std::ranges::all_of(
        variants_, [&](const Variant& each) { return backend_of(each).fits(sample_for(each, sample)); });
  }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    BatchSolution whole{std::vector(batch.size(), SolutionVector(measures_))};
    for (std::size_t v = 0; v < variants_.size(); ++v) {
      std::vector<Sample> own;
      for (const Sample& sample : batch) own.push_back(sample_for(variants_[v], sample));
      const BatchSolution part =
          in_variant(variants_[v], [&] { return backend_of(variants_[v]).solve_at_once(own); });
      if (part.solutions.empty()) return {};
      whole.summary.add(part.summary);
      for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        for (std::size_t m = 0; m < part.solutions[lane].size(); ++m)
          whole.solutions[lane][m * variants_.size() + v] = part.solutions[lane][m];
      }
    }
    return whole;
  }

  // All chains are held at once.
  [[nodiscard]] std::size_t states() const override {
    std::size_t states = 0;
    for (const auto& entry : backends_) states += entry.second->states();
    return states;
  }

 private:
  [[nodiscard]] const Solver& backend_of(const Variant& variant) const {
    return *backends_.at(variant.problem.get());
  }

  std::vector<Variant> variants_;
  std::size_t measures_;
  std::map<const Problem*, std::unique_ptr<Solver>> backends_;
};

}  // namespace

std::unique_ptr<Solver> make_variants_backend(const Problem& problem, const BackendFactory& factory) {
  return problem.variants.empty() ? factory(problem) : std::make_unique<VariantsBackend>(problem, factory);
}

}  // namespace ratebound
