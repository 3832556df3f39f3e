// The factories of solver.h and partial_solver.h.
#include "engine/checking/solver.h"

#include <fmt/core.h>

#include <mutex>
#include <set>

#include "engine/matrix/error_bound.h"
#include "engine/partial/following_backend.h"
#include "engine/partial/partial_backend.h"
#include "engine/solver/common_causes_backend.h"
#include "engine/solver/lanes_or_alone.h"
#include "engine/solver/variants_backend.h"

namespace ratebound {
namespace {

Notify once_each(Notify receiver) {
  struct Seen {
    std::mutex mutex;
    std::set<std::string> messages;
  };
  return [receiver = std::move(receiver), seen = std::make_shared<Seen>()](const std::string& message) {
    const std::lock_guard lock(seen->mutex);
    if (seen->messages.insert(message).second) notify(receiver, message);
  };
}

class BackendSolver final : public Solver {
 public:
  // A value without a correct digit becomes 0, if its error is then at most `floor`.
  BackendSolver(std::unique_ptr<Backend> backend, const Problem& problem, Method method, double floor)
      : backend_(std::move(backend)), parameters_(problem.parameters), method_(method), floor_(floor) {}

  [[nodiscard]] std::vector<SolutionVector> solve(std::span<const Sample> batch) const override {
    return solve_batch(*this, batch).solutions;
  }
  [[nodiscard]] std::size_t states() const override { return backend_->states(); }
  [[nodiscard]] bool uses_lanes() const override {
    return method_ != Method::kTextbook && backend_->has_lanes();
  }
  [[nodiscard]] bool fits(const Sample& sample) const override { return backend_->fits(sample); }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> samples) const override {
    if (samples.size() > 1 || !samples[0].number) return without_noise(backend_->solve(samples));
    try {
      return without_noise(backend_->solve(samples));
    } catch (const InputError& error) {
      throw InputError(error.what() + in_sample(samples[0]));
    } catch (const LimitError& error) {
      throw LimitError(error.what() + in_sample(samples[0]));
    }
  }

 private:
  [[nodiscard]] BatchSolution without_noise(BatchSolution solved) const {
    for (SolutionVector& solution : solved.solutions) {
      for (Estimate& each : solution) {
        const double most = (std::abs(each.value) + each.error) * (1 + roundings(2));
        const bool is_undecided = each.value == kUndecided.value;
        if (std::abs(each.value) <= each.error && most <= floor_ && !is_undecided)
          each = {0, most, each.proved};
      }
    }
    return solved;
  }

  [[nodiscard]] std::string in_sample(const Sample& sample) const {
    constexpr std::size_t kLongestList = 200;  // About two lines.
    std::string values;
    for (std::size_t i = 0; i < parameters_.size(); ++i) {
      if (!parameters_[i].needed) continue;
      values += values.empty() ? "" : ", ";
      if (values.size() > kLongestList) {
        values += "...";
        break;
      }
      values += fmt::format("{}={:.9g}", parameters_[i].name, sample.values[i]);
    }
    return fmt::format("\n  in sample {} ({})", *sample.number, values);
  }

  std::unique_ptr<Backend> backend_;
  std::vector<Parameter> parameters_;
  Method method_;
  double floor_;
};

SolverOptions notifying_once(SolverOptions options) {
  options.notify = once_each(std::move(options.notify));
  return options;
}

}  // namespace

std::unique_ptr<Solver> make_solver(const Problem& problem, const SolverOptions& options) {
  const auto exact = [own = notifying_once(options)](const Problem& each) {
    return make_common_causes_backend(each,
                                      [&](const Problem& read) { return make_following_backend(read, own); });
  };
  return std::make_unique<BackendSolver>(make_variants_backend(problem, exact), problem, options.method,
                                         options.accuracy.floor);
}

std::unique_ptr<Solver> make_partial_solver(const Problem& problem, const SolverOptions& options, double gap,
                                            PartialRoute route) {
  const auto partial = [&, own = notifying_once(options)](const Problem& each) {
    return make_common_causes_backend(
        each, [&](const Problem& read) { return make_partial_backend(read, own, gap, route); });
  };
  return std::make_unique<BackendSolver>(make_variants_backend(problem, partial), problem, options.method, 0);
}

}  // namespace ratebound
