#include "engine/partial/following_backend.h"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "engine/csl/model_backend.h"
#include "engine/csl/problem_chain.h"
#include "engine/partial/enclosure.h"
#include "engine/partial/narrowing.h"
#include "engine/partial/reward_growth.h"

namespace ratebound {
namespace {

// Of a model with bounded variables, a part is tried up to this size, which costs less than the whole would.
constexpr std::size_t kTrialPart = 200'000;

class FollowingBackend final : public Solver {
 public:
  FollowingBackend(Problem problem, SolverOptions options)
      : problem_(std::move(problem)),
        options_(std::move(options)),
        is_open_(has_unbounded_variable(problem_.model)),
        shares_graph_(!structural_parameter(problem_)) {}

  [[nodiscard]] bool uses_lanes() const override { return shares_graph_; }
  [[nodiscard]] bool fits(const Sample& /*sample*/) const override { return shares_graph_; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> batch) const override {
    Narrowed part;
    try {
      part = follow(batch, is_open_ ? options_.max_states : std::min(kTrialPart, options_.max_states));
    } catch (const UnboundedReward&) {
      if (!shares_graph_ || is_large_without_rewards(problem_, options_, kPerhapsFinite) ||
          whole() == nullptr)
        throw;
      return solve_whole(batch);
    }
    if (part.intervals.solutions.empty() || part.is_narrow) return accepted(std::move(part));
    if (whole() != nullptr) return solve_whole(batch);
    if (!is_open_ && options_.max_states > kTrialPart) part = follow(batch, options_.max_states);
    if (part.intervals.solutions.empty() || part.is_narrow) return accepted(std::move(part));
    throw failure(part);
  }

  [[nodiscard]] std::size_t states() const override {
    const std::lock_guard lock(mutex_);
    return states_;
  }

 private:
  [[nodiscard]] Narrowed follow(std::span<const Sample> batch, std::size_t max_states) const {
    SolverOptions options = options_;
    options.max_states = max_states;
    return narrow_batch(problem_, nullptr, batch, options, {options.accuracy.epsilon, true});
  }

  [[nodiscard]] BatchSolution accepted(Narrowed part) const {
    note_states(part.states);
    part.intervals.summary.add({Algorithm::kFollowing, Stop::kDone, part.rounds, part.states});
    return std::move(part.intervals);
  }

  [[nodiscard]] BatchSolution solve_whole(std::span<const Sample> batch) const {
    const Solver& exact = *whole();
    if (batch.size() > 1 &&
        !std::ranges::all_of(batch, [&](const Sample& sample) { return exact.fits(sample); }))
      return {};
    note_states(exact.states());
    return exact.solve_at_once(batch);
  }

  // Null if it is too large.
  [[nodiscard]] const Solver* whole() const {
    const std::lock_guard lock(whole_mutex_);
    if (!has_explored_ && shares_graph_)
      whole_ = make_model_backend(problem_, options_, is_open_ ? kPerhapsFinite : options_.max_states);
    has_explored_ = true;
    return whole_.get();
  }

  [[nodiscard]] LimitError failure(const Narrowed& part) const {
    const std::string& label = problem_.measures[part.widest_measure].label;
    const auto [value, error, evidence] = part.intervals.solutions[0][part.widest_measure];
    const std::string found =
        std::isfinite(error)
            ? fmt::format("a part of {} states only shows that '{}' lies between {:.6g} and {:.6g}",
                          part.states, label, value - error, value + error)
            : fmt::format("a part of {} states does not bound '{}'", part.states, label);
    if (part.has_stalled) {
      return LimitError(
          fmt::format("the accuracy was not met: {}. Rounding, cancellation or an undefined operation "
                      "prevents more, as in the "
                      "root of a variance that is 0",
                      found));
    }
    if (part.has_heavy_tail) {
      return LimitError(fmt::format(
          "rare paths grow far beyond all others, and may earn most of the reward: {}, and a larger part "
          "hardly narrows that. Bound the variables or shorten the time",
          found));
    }
    if (!part.is_hopeless) {
      return LimitError(
          fmt::format("the model exceeds the limit of {} states ({}), and {}; {} accepts such an interval, "
                      "and {} needs no states",
                      options_.max_states, mention(Option::kMaxStates), found,
                      mention(Option::kPrecision, "GAP"), mention(Option::kSimulate, "PATHS")));
    }
    return LimitError(fmt::format(
        "the mass keeps escaping to ever new states: {}, and the limit of {} states would not be "
        "enough. The chain may explode, or drift away for "
        "ever. Bound its variables or the time; if the model is finite, {} builds all of it. {} needs no "
        "states",
        found, options_.max_states, mention(Option::kNoReduce), mention(Option::kSimulate, "PATHS")));
  }

  void note_states(std::size_t states) const {
    const std::lock_guard lock(mutex_);
    states_ = std::max(states_, states);
  }

  Problem problem_;
  SolverOptions options_;
  bool is_open_, shares_graph_;
  mutable std::mutex mutex_, whole_mutex_;
  mutable std::size_t states_ = 0;
  mutable bool has_explored_ = false;
  mutable std::unique_ptr<Solver> whole_;
};

}  // namespace

bool is_large_without_rewards(Problem problem, const SolverOptions& options, std::size_t limit) {
  if (rewards_used(problem.measures).empty()) return false;
  problem.measures.clear();
  try {
    return !explore_for_measures(problem, options, limit);
  } catch (const InputError&) {  // The exact backend deals with a fault of the commands.
    return false;
  }
}

std::unique_ptr<Solver> make_following_backend(const Problem& problem, SolverOptions options) {
  return std::make_unique<FollowingBackend>(problem, std::move(options));
}

}  // namespace ratebound
