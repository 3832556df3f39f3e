// Runs a QueryPlan on one batch.

#include "engine/csl/query_plan.h"

namespace ratebound {

class QueryPlan::Runner {
 public:
  Runner(const QueryPlan& plan, const BatchTables& tables, const Effort& effort, Sign sign)
      : plan_(plan),
        tables_(tables),
        effort_(effort),
        sign_(sign),
        attempt_{plan.context_, tables, effort, solved_.summary},
        start_(initial_mass(plan.context_.chain, tables.rates)),
        results_(plan.is_reward_.size()) {}

  Solved<LaneEstimates> run() {
    for (const Pass& pass : plan_.passes_) run_pass(pass, 0, start_);
    if (has_given_up_) return solved_;
    for (const auto& [measure, query] : plan_.unbounded_) {
      if (counts(query))
        add_from_start(query, attempt_.require(measure->solve(tables_, sign_, effort_.linear())),
                       &measure->unknown());
    }
    for (const auto& [measure, query] : plan_.co_safe_) {
      if (!counts(query)) continue;
      const StateSet unknown = measure->unknown();
      add_from_start(query, attempt_.require(measure->solve(tables_, sign_, effort_.linear())), &unknown);
    }
    run_long_run();
    solved_.value = std::move(results_);
    return std::move(solved_);
  }

 private:
  // Only rewards have losses.
  [[nodiscard]] bool counts(std::size_t query) const {
    return sign_ == Sign::kGains || plan_.is_reward_[query];
  }

  void add_from_start(std::size_t query, const BoundedVector& by_state, const StateSet* inexact) {
    LaneEstimate& result = results_[query];
    for (std::size_t i = 0; i < start_.states.size(); ++i) {
      const StateId state = start_.states[i];
      for (std::size_t lane = 0; lane < tables_.width(); ++lane) {
        const double mass = start_.mass[i][lane],
                     value = by_state.values[by_state.values.rows() == 1 ? 0 : state][lane];
        if (mass == 0) continue;
        ErrorBound error = inexact == nullptr || (*inexact)[state] != 0 ? by_state.error : ErrorBound{};
        error.absolute *= mass;
        if (mass != 1 && value != 0) error += {roundings(1), kUnderflow};
        result.add(lane, mass * value, error);
      }
    }
  }

  void run_long_run() {
    std::vector<StateWeights> rewards;
    std::vector<std::size_t> queries;
    for (const auto& [rows, query] : plan_.long_run_) {
      if (!counts(query)) continue;
      rewards.push_back({rows, &tables_.rewards(sign_)});
      queries.push_back(query);
    }
    if (rewards.empty()) return;
    const std::vector<BoundedVector> averages =
        attempt_.require(plan_.context_.long_run().solve(tables_.rates, rewards, effort_.linear()));
    for (std::size_t i = 0; i < queries.size(); ++i) add_from_start(queries[i], averages[i], nullptr);
  }

  void run_pass(const Pass& pass, double begin, const MassVector& start) {
    if (has_given_up_) return;
    ForwardPass forward{pass.live};
    std::vector<BoundedVector> unbounded(pass.probes.size());
    for (std::size_t i = 0; i < pass.probes.size(); ++i) {
      const Probe& probe = pass.probes[i];
      const LaneVector* table = probe.is_outflow ? &tables_.rates : &tables_.rewards(sign_);
      if (probe.unbounded != nullptr) {
        unbounded[i] =
            attempt_.require(probe.unbounded->solve(tables_, Sign::kGains, effort_.part_of_a_pass()));
        table = &unbounded[i].values;
      }
      forward.observables.push_back({probe.entries, table, probe.is_outflow});
    }
    std::vector<std::size_t> queries;
    for (std::size_t i = 0; i < pass.readings.size(); ++i) {
      if (!counts(pass.queries[i])) continue;
      forward.readings.push_back(pass.readings[i]);
      queries.push_back(pass.queries[i]);
    }
    for (const auto& entry : pass.continuations) {
      if (sign_ == Sign::kGains) forward.snapshots.push_back(entry.first);
    }
    forward.on_snapshot = [&](std::size_t stop, const MassVector& reached) {
      for (const Pass& next : pass.continuations.at(forward.snapshots[stop]))
        run_pass(next, begin + forward.snapshots[stop], reached);
    };
    if (forward.readings.empty() && forward.snapshots.empty()) return;

    const std::optional<LaneEstimates> terms = solved_.part(
        solve_pass(plan_.context_, tables_, begin, start, forward, effort_.transient(), effort_.method));
    has_given_up_ = has_given_up_ || !terms;
    for (std::size_t i = 0; terms && i < terms->size(); ++i) {
      const ErrorBound& inherited = unbounded[forward.readings[i].observable].error;
      LaneEstimate term = (*terms)[i];
      term.is_estimated |= inherited.is_estimated;
      for (std::size_t lane = 0; lane < tables_.width(); ++lane) {
        term.error[lane] += inherited.at(term.value[lane] + term.error[lane]);
        term.truncation[lane] += inherited.absolute;
      }
      results_[queries[i]].add(term);
    }
  }

  const QueryPlan& plan_;
  const BatchTables& tables_;
  const Effort& effort_;
  Sign sign_;
  Solved<LaneEstimates> solved_;
  Attempt attempt_;
  bool has_given_up_ = false;
  MassVector start_;
  std::vector<LaneEstimate> results_;
};

Solved<LaneEstimates> QueryPlan::run(const BatchTables& tables, const Effort& effort) const {
  Solved<LaneEstimates> solved = Runner(*this, tables, effort, Sign::kGains).run();
  if (!solved.value || !tables.has_losses) return solved;
  const std::optional<LaneEstimates> losses = solved.part(Runner(*this, tables, effort, Sign::kLosses).run());
  if (!losses) solved.value.reset();
  for (std::size_t query = 0; losses && query < losses->size(); ++query)
    (*solved.value)[query].add((*losses)[query], -1);
  return solved;
}

}  // namespace ratebound
