#include "engine/explain/walkthrough.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/csl/query_plan.h"
#include "engine/system/memory.h"
#include "engine/transient/cost_model.h"
#include "engine/transient/subchain_generator.h"

namespace ratebound {
namespace {

constexpr std::size_t kUsualIterates = 4;  // Enough to see the pattern.
constexpr std::size_t kUsualTerms = 15;    // The whole window for a mean of up to 2, at the default epsilon.
// So many standard deviations below its mean, a Poisson tail is under exp(-40^2 / 2), so no
// window starts there.
constexpr double kBeforeAnyWindow = 40;

StateVector as_vector(const Eigen::RowVectorXd& row) { return {row.begin(), row.end()}; }

// The expected worth of each iterate from `first` on, and the sum of those before.
struct IterateValues {
  std::size_t first = 0;
  double earlier = 0;
  std::vector<double> values;
};

std::vector<WalkthroughTerm> terms_to_show(const Walkthrough& walk, const IterateValues& seen,
                                           std::size_t count) {
  const WalkthroughPhase& phase = walk.phases.back();
  const PoissonTails tails(phase.window);
  const auto mode = static_cast<std::size_t>(phase.rate * phase.duration);
  const std::size_t first = std::max(seen.first, mode < count ? 0 : mode - count / 2);
  double sum = walk.won_early + (walk.cumulative ? seen.earlier / phase.rate : 0);
  std::vector<WalkthroughTerm> terms;
  for (std::size_t k = seen.first; k <= phase.window.last() && terms.size() < count; ++k) {
    const double weight = walk.cumulative ? tails.above(k) / phase.rate : phase.window.at(k),
                 value = seen.values[k - seen.first];
    sum += weight * value;
    if (k >= first) terms.push_back({k, weight, value, sum});
  }
  return terms;
}

// The plain solver, on a chain in which some states are absorbing.
class Walker {
 public:
  Walker(const Chain& chain, std::span<const double> values, const SolverOptions& options,
         const WalkOptions& wishes = {})
      : options_(options), wishes_(wishes), layout_(chain, values.size()), start_(chain.size()) {
    if (!chain.has_initial_distribution)
      throw InputError("the model has several initial states; weight them with " + mention(Option::kInitial));
    const std::vector<double> sample(values.begin(), values.end());
    generator_ =
        generator_of(make_subchain(layout_, members(StateSet(chain.size(), 1))), layout_.table({&sample, 1}));
    for (const Edge& entry : chain.initial) start_[entry.target] = values[entry.rate];
  }

  [[nodiscard]] const StateVector& start() const { return start_; }
  [[nodiscard]] StateVector exit_rates() const {
    return as_vector(Eigen::RowVectorXd::Zero(generator_.rows()) - generator_.diagonal().transpose());
  }

  [[nodiscard]] GeneratorMatrix generator_with(const StateSet& absorbing) const {
    GeneratorMatrix generator = generator_;
    generator.prune([&](Eigen::Index row, Eigen::Index, double) { return absorbing[row] == 0; });
    return generator;
  }

  [[nodiscard]] PlainResult solve(const StateVector& x, const GeneratorMatrix& generator,
                                  std::span<const double> times, PlainOptions plain) const {
    if (const double steps = std::max(plain.rate, largest_exit_rate(generator)) * times.back();
        steps > std::min(static_cast<double>(options_.max_steps), kMaxPoissonMean))
      throw LimitError(too_many_steps(steps, options_.max_steps) + " (" + mention(Option::kMaxSteps) + ")");
    plain.monitor = options_.monitor;
    Eigen::RowVectorXd initial = Eigen::RowVectorXd::Map(x.data(), std::ssize(x));
    initial /= std::max(initial.sum(), 1.);  // An earlier phase may have rounded it to above 1.
    return transient(generator, initial, times, options_.accuracy.epsilon, plain);
  }

  // Appends a phase. The terms are those of walk.worth, so they count only if it is the last.
  void add_phase(const StateVector& x, StateSet absorbing, double duration, Walkthrough& walk) const {
    const GeneratorMatrix generator = generator_with(absorbing);
    WalkthroughPhase phase{duration, std::move(absorbing), largest_exit_rate(generator)};
    const double rate = chosen_rate(phase.largest_exit_rate), mean = rate * duration;
    IterateValues seen{
        static_cast<std::size_t>(std::clamp(mean - kBeforeAnyWindow * std::sqrt(mean), 0., kMaxPoissonMean))};
    const auto keep = [&](std::size_t k, const Eigen::RowVectorXd& iterate) {
      if (k < wishes_.steps.value_or(kUsualIterates))
        phase.iterates.emplace_back(iterate.begin(),
                                    iterate.begin() + std::min<Eigen::Index>(iterate.size(), kWalkedStates));
      const double value = std::inner_product(iterate.begin(), iterate.end(), walk.worth.begin(), 0.);
      k < seen.first ? static_cast<void>(seen.earlier += value) : seen.values.push_back(value);
    };
    const PlainResult plain =
        solve(x, generator, {&duration, 1}, {.rate = rate, .with_time_spent = true, .on_iterate = keep});
    phase.rate = plain.rate;
    phase.window = plain.windows[0];
    phase.end = as_vector(plain.probabilities.row(0));
    phase.time_spent = as_vector(plain.time_spent.row(0));
    // Parallel edges were added up, and the start scaled by a sum over the states.
    phase.error = plain.errors[0] +
                  ErrorBound{roundings(layout_.largest_degree() * phase.window.last() + x.size() + 1)};
    walk.phases.push_back(std::move(phase));
    walk.terms = terms_to_show(walk, seen, wishes_.steps.value_or(kUsualTerms));
  }

 private:
  // A wish that is short by rounding alone, as 0.3 is of 0.1 + 0.2, counts as the largest exit rate.
  [[nodiscard]] double chosen_rate(double largest) const {
    const double wish = wishes_.rate.value_or(largest > 0 ? largest : 1);
    if (wish > 0 && std::isfinite(wish) &&
        wish * (1 + roundings(2 * layout_.largest_degree() + 2)) >= largest)
      return std::max(wish, largest);
    throw InputError(
        fmt::format("{}: q = {} must be positive and at least the largest exit rate, {:.15g}, or P would "
                    "have a negative entry",
                    mention(Option::kRate), wish, largest));
  }
  const SolverOptions& options_;
  WalkOptions wishes_;
  RateLayout layout_;
  GeneratorMatrix generator_;
  StateVector start_;
};

// A later stage of no length needs no phase: it only judges where the one before has ended.
void walk_until(const Walker& walker, const Chain& chain, const Until& until, Walkthrough& walk) {
  const UntilStates states(Predecessors(chain), satisfying_states(chain, until.stay),
                           satisfying_states(chain, until.goal));
  const UntilStages path(until, states);
  const UntilStage &first = path.stages.front(), &last = path.stages.back();
  const bool has_two_phases = &first != &last && last.duration > 0;
  StateSet counts = path.survivors_win ? set_union(last.winning, last.live) : last.winning;
  if (&first != &last && !has_two_phases) counts = set_union(intersection(counts, first.live), first.winning);
  walk.is_probability = true;
  walk.worth.assign(counts.begin(), counts.end());
  walker.add_phase(walker.start(), complement(first.live), first.duration, walk);
  if (!has_two_phases) return;
  StateVector x = walk.phases.back().end;
  for (StateId state = 0; state < x.size(); ++state) {
    if (first.winning[state] != 0) walk.won_early += x[state];
    if (first.live[state] == 0) x[state] = 0;
  }
  walker.add_phase(x, complement(last.live), last.duration, walk);
}

void walk_reward(const Walker& walker, const Chain& chain, std::span<const double> values,
                 const TimedReward& reward, Walkthrough& walk) {
  walk.cumulative = reward.is_cumulative;
  walk.worth.assign(chain.size(), 1);
  for (StateId state = 0; reward.structure != kTimeReward && state < chain.size(); ++state) {
    const ChainRewards& rewards = chain.rewards.at(reward.structure);
    walk.worth[state] = values[(walk.cumulative ? rewards.total : rewards.state)[state]];
  }
  walker.add_phase(walker.start(), StateSet(chain.size()), reward.time.value(), walk);
}

Estimate weighted_sum(const Walkthrough& walk) {
  const StateVector& last = walk.cumulative ? walk.phases.back().time_spent : walk.phases.back().end;
  double sum = walk.won_early, magnitude = sum, largest = sum > 0 ? 1 : 0;
  for (std::size_t state = 0; state < last.size(); ++state) {
    sum += last[state] * walk.worth[state];
    magnitude += last[state] * std::abs(walk.worth[state]);
    largest = std::max(largest, std::abs(walk.worth[state]));
  }
  ErrorBound error{roundings(2 * last.size())};  // This sum, and that of won_early.
  for (const WalkthroughPhase& phase : walk.phases) error += phase.error;
  error.absolute *=
      walk.cumulative ? largest * walk.horizon : std::max(largest, walk.phases.size() > 1 ? 1. : 0.);
  return {sum, error.at(magnitude), Evidence::kProved};
}

}  // namespace

double horizon_to_explain(const Expr& formula) {
  const std::optional<Query> query = is_query(formula->op) ? std::optional(query_of(*formula)) : std::nullopt;
  const std::optional<Time> end = query ? end_of(*query) : std::nullopt;
  if (!end || !is_plain_query(*query) || !end->is_fixed_and_finite()) {
    throw InputError(formula->where,
                     "explain shows one transient analysis: P=? with a time bound, R=? [ I=t ] or R=? [ C<=t "
                     "], without nesting");
  }
  return end->value();
}

Walkthrough walk_through(const Chain& chain, std::span<const double> values, const Expr& formula,
                         const SolverOptions& options, const WalkOptions& wishes) {
  const double horizon = horizon_to_explain(formula);
  const Query query = query_of(*formula);
  const Walker walker(chain, values, options, wishes);
  Walkthrough walk{.horizon = horizon, .exit_rates = walker.exit_rates()};
  if (const auto* until = std::get_if<Until>(&query)) {
    walk_until(walker, chain, *until, walk);
  } else {
    walk_reward(walker, chain, values, std::get<TimedReward>(query), walk);
  }
  walk.result = weighted_sum(walk);
  return walk;
}

std::vector<StateVector> distribution_over_time(const Chain& chain, std::span<const double> values,
                                                double end, std::size_t intervals,
                                                const SolverOptions& options) {
  require_memory(static_cast<double>(2 * sizeof(double) * intervals * chain.size()),
                 "the distribution over time");
  std::vector<double> times;
  for (std::size_t i = 0; i <= intervals; ++i)
    times.push_back(end * static_cast<double>(i) / static_cast<double>(intervals));
  const Walker walker(chain, values, options);
  const PlainResult plain =
      walker.solve(walker.start(), walker.generator_with(StateSet(chain.size())), times, {});
  std::vector<StateVector> distributions;
  for (const auto& row : plain.probabilities.rowwise()) distributions.push_back(as_vector(row));
  return distributions;
}

}  // namespace ratebound
