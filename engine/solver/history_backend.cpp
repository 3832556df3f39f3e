#include "engine/solver/history_backend.h"

#include <algorithm>
#include <atomic>

#include "engine/likelihood/likelihood.h"
#include "engine/likelihood/restart.h"

namespace ratebound {
namespace {

class HistoryBackend final : public Solver {
 public:
  HistoryBackend(const Problem& problem, SolverOptions options, RestartedFactory factory)
      : problem_(as_one_chain(problem)),
        history_(std::exchange(problem_.history, nullptr)),
        options_(std::move(options)),
        factory_(std::move(factory)) {
    // The other half is for the error of the start.
    options_.accuracy = {options_.accuracy.epsilon / 2, options_.accuracy.floor / 2};
  }

  [[nodiscard]] bool uses_lanes() const override { return false; }
  [[nodiscard]] bool fits(const Sample& /*sample*/) const override { return false; }
  [[nodiscard]] std::size_t states() const override { return states_; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> samples) const override {
    if (samples.size() > 1) return {};
    Problem own = instantiate(problem_, samples[0].values), past = own;
    past.measures.clear();
    Likelihood::Known known = Likelihood::after_last_row({std::move(past), history_}, options_);
    own.aspects.clear();
    const std::unique_ptr<Solver> backend = factory_(
        restarted(std::move(own), std::move(known.states), history_->units[0].back().time), options_);
    BatchSolution solved = backend->solve_at_once(samples);
    for (std::size_t m = 0; m < problem_.measures.size(); ++m) {
      Estimate& each = solved.solutions[0][m];
      each.evidence = std::min(each.evidence, known.evidence);
      if (problem_.measures[m].formula->type != Type::kBool && std::isfinite(each.value) &&
          !options_.simulation.is_forecast)
        each.error += (known.relative + known.lost) * std::abs(each.value) + known.lost;
    }
    for (std::size_t seen = states_;
         seen < backend->states() && !states_.compare_exchange_weak(seen, backend->states());) {
    }
    return solved;
  }

 private:
  Problem problem_;
  std::shared_ptr<const Observations> history_;
  SolverOptions options_;
  RestartedFactory factory_;
  mutable std::atomic<std::size_t> states_ = 0;
};

}  // namespace

std::unique_ptr<Solver> make_history_backend(const Problem& problem, SolverOptions options,
                                             RestartedFactory factory) {
  return std::make_unique<HistoryBackend>(problem, std::move(options), std::move(factory));
}

}  // namespace ratebound
