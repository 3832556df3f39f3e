// The one place that picks a backend: the factories of solver.h and partial_solver.h.
#include "engine/checking/solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <set>

#include "engine/csl/model_backend.h"
#include "engine/csl/scheduled_measures.h"
#include "engine/faulttree/common_cause_rates.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/lifetime/tree_backend.h"
#include "engine/matrix/error_bound.h"
#include "engine/model/alike_modules.h"
#include "engine/model/range.h"
#include "engine/partial/enclosure.h"
#include "engine/partial/following_backend.h"
#include "engine/partial/moment_backend.h"
#include "engine/partial/narrowing.h"
#include "engine/partial/partial_backend.h"
#include "engine/partial/returns.h"
#include "engine/partial/returns_backend.h"
#include "engine/partial/unread_variables.h"
#include "engine/simulation/simulation_backend.h"
#include "engine/solver/history_backend.h"
#include "engine/solver/limit_backend.h"
#include "engine/solver/split_backend.h"
#include "engine/solver/variants_backend.h"

namespace ratebound {
namespace {

// A model with bounded variables is built whole up to this size, which takes about a second. Most spread
// their mass widely, and a whole chain is built once rather than for each batch. A fault tree is followed
// sooner: its states cost more, and few events are down at once.
constexpr std::size_t kWholeModel = 1'000'000;
constexpr double kFewValuations = 1000;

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

// What holds for every backend: an error names its sample, and a value without a correct digit becomes 0, if
// its error is then at most `floor`.
class FinishingSolver final : public Solver {
 public:
  FinishingSolver(std::unique_ptr<Solver> backend, const Problem& problem, const SolverOptions& options,
                  double floor)
      : backend_(std::move(backend)),
        parameters_(problem.parameters),
        method_(options.method),
        is_random_(options.simulation.paths > 0),
        floor_(floor) {}

  [[nodiscard]] bool is_random() const override { return is_random_; }
  [[nodiscard]] std::size_t states() const override { return backend_->states(); }
  [[nodiscard]] bool uses_lanes() const override {
    return method_ != Method::kTextbook && backend_->uses_lanes();
  }
  [[nodiscard]] bool fits(const Sample& sample) const override { return backend_->fits(sample); }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> samples) const override {
    if (samples.size() > 1 || !samples[0].number) return without_noise(backend_->solve_at_once(samples));
    try {
      return without_noise(backend_->solve_at_once(samples));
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
          each = {0, most, each.evidence};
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
    return fmt::format("\n  in sample {}{}", *sample.number, values.empty() ? "" : " (" + values + ')');
  }

  std::unique_ptr<Solver> backend_;
  std::vector<Parameter> parameters_;
  Method method_;
  bool is_random_;
  double floor_;
};

std::vector<bool> measures_where(const Problem& problem, const std::function<bool(const Measure&)>& holds) {
  std::vector<bool> marks;
  std::ranges::transform(problem.measures, std::back_inserter(marks), holds);
  return marks;
}

std::unique_ptr<Solver> whole_chain(const Problem& problem, SolverOptions options) {
  const bool may_be_infinite =
      reduces(options) && !problem.model.schedule.empty() && has_unbounded_variable(problem.model);
  if (std::unique_ptr<Solver> whole = make_model_backend(
          problem, std::move(options), may_be_infinite ? OnlyIfWithin(kPerhapsFinite) : std::nullopt))
    return whole;
  throw LimitError(
      "under a schedule, the long run and a reward until a goal need a finite chain; give the variables "
      "ranges, or the measure a time bound");
}

// For a model, or a part of a tree that is one chain: the whole chain if it is small or no part can bound the
// measures, and else the part that the mass visits.
std::unique_ptr<Solver> chain_backend(const Problem& problem, SolverOptions options) {
  const bool is_open = has_unbounded_variable(problem.model),
             is_structural = structural_parameter(problem).has_value();
  const auto returns = [&](const Measure& measure) {
    return is_open && problem.model.schedule.empty() && !can_enclose(problem, measure.formula) &&
           follows_from_returns(problem, measure.formula);
  };
  if (!reduces(options) || (is_structural && !is_open) ||
      !std::ranges::all_of(problem.measures, [&](const Measure& measure) {
        return can_enclose(problem, measure.formula) || returns(measure);
      }))
    return whole_chain(problem, std::move(options));
  if (!is_structural && !(is_open && is_large_without_rewards(problem, options, kSmallModel))) {
    if (std::unique_ptr<Solver> whole = make_model_backend(
            problem, options, is_open || problem.tree() != nullptr ? kSmallModel : kWholeModel))
      return whole;
  }
  if (lacks_initial_distribution(problem, options)) return make_model_backend(problem, std::move(options));
  return make_split_backend(
      problem, measures_where(problem, returns),
      [&](const Problem& part) { return make_returns_backend(part, options); },
      [&](const Problem& rest) { return make_following_backend(rest, options); });
}

// Moment equations where there are any, unless the chain is small anyway.
std::unique_ptr<Solver> moments_or_chain(const Problem& problem, const SolverOptions& options) {
  const BackendFactory chain = [options](const Problem& own) { return chain_backend(own, options); };
  double valuations = 1;
  for (const Variable& variable : problem.model.variables) {
    const Range range =
        range_of(reference(Op::kVariable, static_cast<int>(&variable - problem.model.variables.data()),
                           variable.type, ""),
                 problem.model, {});
    if (!variable.is_dropped) valuations *= range.high - range.low + 1;
  }
  std::unique_ptr<Solver> moments = reduces(options) && valuations > kFewValuations
                                        ? make_moment_backend(problem, options, chain)
                                        : nullptr;
  return moments ? std::move(moments) : chain(problem);
}

// What is known of a tree's state ties its parts together.
bool splits_into_parts(const Problem& problem) { return problem.tree() != nullptr && !problem.model.start; }

std::unique_ptr<Solver> exact_backend(const Problem& problem, const SolverOptions& options,
                                      const ChainFactory& chains) {
  return splits_into_parts(problem) ? make_tree_backend(problem, options, chains) : chains(problem, options);
}

std::unique_ptr<Solver> backend_for_the_rest(const Problem& rest, SolverOptions options, double gap) {
  const std::string reason =
      fmt::format("no partial model can bound '{}'{}", rest.measures[0].label,
                  rest.measures.size() > 1 ? fmt::format(" and {} more", rest.measures.size() - 1) : "");
  // Both ends of its error then take half of the gap.
  options.accuracy = {std::min(options.accuracy.epsilon, gap / 4), options.accuracy.floor / 4};
  try {
    std::unique_ptr<Solver> exact = exact_backend(rest, options, whole_chains());
    notify(options.notify, reason + ", so that is solved exactly");
    return exact;
  } catch (const LimitError& error) {
    throw LimitError(
        fmt::format("{} (a long-run, nested or unbounded measure), and it cannot be solved exactly: {}",
                    reason, error.what()));
  }
}

std::unique_ptr<Solver> interval_backend(const Problem& problem, const SolverOptions& options, double gap,
                                         PartialRoute route) {
  if (splits_into_parts(problem) && options.split && route == PartialRoute::kAuto) {
    if (std::unique_ptr<Solver> exact = make_tree_backend(problem, options, whole_chains(kSmallModel))) {
      notify(options.notify,
             fmt::format("the tree splits into small parts, so it is solved exactly; {} gives partial models",
                         mention(Option::kNoSplit)));
      return exact;
    }
  }
  Problem chain = with_tree_schedule(problem);
  chain.measures.clear();
  const bool has_start = !lacks_initial_distribution(chain, options);
  return make_split_backend(
      problem,
      measures_where(problem,
                     [&](const Measure& each) {
                       return has_start && !find_operator(each.formula, Op::kRewardPeak) &&
                              can_enclose(chain, each.formula);
                     }),
      [&](const Problem& enclosed) {
        return make_partial_backend(with_tree_schedule(enclosed), options, gap, route);
      },
      [&](const Problem& rest) { return backend_for_the_rest(rest, options, gap); });
}

// A backend from `pick`, or two if the measures need both readings of a tree's common causes.
std::unique_ptr<Solver> variant_backend(const ChainFactory& pick, const Problem& variant,
                                        const SolverOptions& options) {
  if (mentions(variant.measures, Op::kLimit)) return make_limit_backend(variant, options);
  if (variant.history) return make_history_backend(variant, options, std::bind_front(variant_backend, pick));
  check_measures_for_schedule(variant);
  return make_split_backend(
      variant, measures_where(variant, [&](const Measure& each) { return needs_split_rates(variant, each); }),
      [&](const Problem& part) { return pick(with_common_causes_read(part), options); },
      [&](const Problem& part) {
        return without_unread_variables(part, options,
                                        [pick, options](const Problem& read) { return pick(read, options); });
      });
}

std::unique_ptr<Solver> solver_from(const ChainFactory& pick, const Problem& problem, SolverOptions options,
                                    double floor) {
  options.notify = once_each(std::move(options.notify));
  const auto for_variant = [&](const Problem& variant) { return variant_backend(pick, variant, options); };
  return std::make_unique<FinishingSolver>(make_variants_backend(problem, for_variant), problem, options,
                                           floor);
}

std::unique_ptr<Solver> simulating_solver(const Problem& problem, const SolverOptions& options) {
  const auto for_variant = [&, queries = count_queries(problem)](const Problem& variant) {
    if (mentions(variant.measures, Op::kLimit))
      throw InputError(fmt::format("{} needs exact values, so it does not go with {}", mention(Option::kFind),
                                   mention(Option::kSimulate)));
    const auto simulated = [&](const Problem& part) {
      return make_simulation_backend(with_common_causes_read(part), options, queries);
    };
    if (variant.history)
      return make_history_backend(variant, options,
                                  [queries](const Problem& later, const SolverOptions& own) {
                                    return make_simulation_backend(later, own, queries);
                                  });
    if (options.simulation.is_forecast) return simulated(variant);  // Its measures must read one path.
    return make_split_backend(
        variant,
        measures_where(variant, [&](const Measure& each) { return needs_split_rates(variant, each); }),
        simulated, simulated);
  };
  return std::make_unique<FinishingSolver>(make_variants_backend(problem, for_variant), problem, options, 0);
}

}  // namespace

std::unique_ptr<Solver> make_solver(const Problem& problem, const SolverOptions& options) {
  if (options.simulation.paths > 0) return simulating_solver(problem, options);
  const auto pick = [](const Problem& each, const SolverOptions& own) {
    return exact_backend(each, own, moments_or_chain);
  };
  return solver_from(pick, problem, options, options.accuracy.floor);
}

std::unique_ptr<Solver> make_partial_solver(const Problem& problem, const SolverOptions& options, double gap,
                                            PartialRoute route) {
  const auto pick = [gap, route](const Problem& each, const SolverOptions& own) {
    return interval_backend(each, own, gap, route);
  };
  return solver_from(pick, problem, options, 0);
}

}  // namespace ratebound
