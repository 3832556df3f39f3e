#include "engine/longrun/aggregation.h"

#include <algorithm>
#include <cmath>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/elimination.h"
#include "engine/longrun/flow_certificate.h"
#include "engine/longrun/omega_search.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

// These affect only the time. An edge that is taken once in this many jumps would cost a sweep for each.
constexpr double kWeakShare = 1e-3;
constexpr std::size_t kSweepsBetweenScalings = 10;
// The certificate adds up a term for each state, which is about the sweep's change times the
// depth of the tree.
constexpr double kFirstChangeGoal = 1e-3;
constexpr std::size_t kMaxCertificates = 6;

struct Classes {
  std::vector<std::uint32_t> of_state;
  std::size_t count = 0;
};

bool has_weak_rates(const Subchain& part, const LaneVector& table) {
  std::vector<std::uint8_t> is_rate(table.rows());
  for (const Entry& entry : part.rates.entries) is_rate[entry.value()] = 1;
  const PerLane largest = table.lane_maxima();
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t lane = 0; is_rate[row] != 0 && lane < table.width(); ++lane) {
      if (table[row][lane] < kWeakShare * largest[lane]) return true;
    }
  }
  return false;
}

// The closed sets of the graph without its weak edges. Any other state joins one that it falls into.
Classes weak_classes(const Subchain& part, const LaneVector& table) {
  Graph strong;
  for (std::size_t state = 0; state < part.size(); ++state) {
    for (const Entry& entry : part.rates.row(state)) {
      bool is_weak = false;
      for (std::size_t lane = 0; lane < table.width(); ++lane)
        is_weak = is_weak || table[entry.value()][lane] < kWeakShare * table[part.exit_rows[state]][lane];
      if (!is_weak) strong.edges.push_back({entry.column(), entry.value()});
    }
    strong.first_edge.push_back(static_cast<std::uint32_t>(strong.edges.size()));
  }
  const Components components = strong_components(strong, StateSet(part.size(), 1));
  Classes classes{std::vector(part.size(), kNoState)};
  for (std::size_t c = 0; c < components.size(); ++c) {
    std::uint32_t own = kNoState;
    for (const StateId state : components[c]) {
      for (const Edge& edge : strong.out(state)) own = std::min(own, classes.of_state[edge.target]);
    }
    if (own == kNoState) own = classes.count++;
    for (const StateId state : components[c]) classes.of_state[state] = own;
  }
  return classes;
}

// The chain among the classes, whose rates are the flows between them. Its stationary vector is the
// factor for each.
class ClassChain {
 public:
  ClassChain(const Subchain& part, Classes classes) : classes_(std::move(classes)) {
    for (std::uint32_t state = 0; state < part.size(); ++state) {
      for (const Entry& entry : part.rates.row(state)) {
        const std::uint64_t from = classes_.of_state[state], to = classes_.of_state[entry.column()];
        if (from != to) crossings_.push_back({from << 32U | to, {state, entry.value()}});
      }
    }
    std::ranges::stable_sort(crossings_, {}, &Crossing::pair);
    chain_.states.resize(classes_.count);
    for (std::size_t from = 0, next = 0; from < classes_.count; ++from) {
      for (; next < crossings_.size() && crossings_[next].pair >> 32U == from; ++next) {
        if (next == 0 || crossings_[next].pair != crossings_[next - 1].pair)
          chain_.rates.entries.emplace_back(static_cast<std::uint32_t>(crossings_[next].pair),
                                            chain_.rates.entries.size());
      }
      chain_.rates.end_row();
      chain_.leaks.end_row();
    }
    // It may cost as much as the sweeps in between.
    const auto budget = static_cast<double>(kSweepsBetweenScalings * part.rates.entries.size());
    plan_ = plan_elimination(chain_, Ordering::kMinimumDegree, {budget, budget});
  }

  [[nodiscard]] bool is_cheap() const { return plan_.has_value(); }

  // Leaves each lane with a sum of 1.
  void rescale(const LaneVector& table, LaneVector& p) const {
    LaneVector flows(chain_.rates.entries.size(), p.width());
    for (std::size_t i = 0, row = 0; i < crossings_.size(); ++i) {
      row += i > 0 && crossings_[i].pair != crossings_[i - 1].pair ? 1 : 0;
      const Entry& source = crossings_[i].source;
      // Over-relaxation can overshoot to below 0.
      for (std::size_t lane = 0; lane < p.width(); ++lane)
        flows[row][lane] += std::abs(p[source.column()][lane]) * table[source.value()][lane];
    }
    if (!plan_ || !std::ranges::all_of(flows, [](double flow) { return std::isnormal(flow); })) return;
    const LaneVector factors = stationary_by_elimination(chain_, *plan_, flows);
    for (std::size_t state = 0; state < p.rows(); ++state) {
      for (std::size_t lane = 0; lane < p.width(); ++lane)
        p[state][lane] *= factors[classes_.of_state[state]][lane];
    }
    const PerLane sums = p.lane_sums();
    for (std::size_t state = 0; state < p.rows(); ++state) {
      for (std::size_t lane = 0; lane < p.width(); ++lane) p[state][lane] /= sums[lane];
    }
  }

 private:
  struct Crossing {
    std::uint64_t pair = 0;  // Of classes.
    Entry source;
  };

  Classes classes_;
  std::vector<Crossing> crossings_;
  Subchain chain_;
  std::optional<EliminationPlan> plan_;
};

class AggregatedIteration {
 public:
  AggregatedIteration(const Block& block, const ClassChain& classes, const LaneVector& table,
                      const LinearOptions& options)
      : block_(block),
        classes_(classes),
        table_(table),
        reciprocals_(reciprocals_of(table)),
        progress_(options) {
    start_afresh();
  }

  // Sweeps until they change p by at most `goal`.
  bool settle(double goal) {
    const LaneVector zero(1, table_.width());
    for (;;) {
      Change step;
      relax({block_.incoming(), table_, block_.part().exit_rows, reciprocals_, zero, search_.omega()},
            {0, p.rows()}, p, step);
      change = std::ranges::all_of(step.sum, [](double sum) { return std::isfinite(sum); })
                   ? std::ranges::max(step.sum)
                   : kInfinity;
      const OmegaSearch::Advice advice = search_.record(change);
      if (advice != OmegaSearch::Advice::kGoOn) progress_.forget_pace();
      if (advice == OmegaSearch::Advice::kRestart) start_afresh();
      if (++sweeps % kSweepsBetweenScalings == 0) {
        classes_.rescale(table_, p);
        if (change <= goal) return true;
      }
      if (progress_.stalls(change, goal / 2) && change > goal) return false;
    }
  }

  LaneVector p;
  double change = 1;
  std::size_t sweeps = 0;

 private:
  void start_afresh() {
    p = LaneVector(block_.part().size(), table_.width(), 1 / static_cast<double>(block_.part().size()));
    change = 1;
  }

  const Block& block_;
  const ClassChain& classes_;
  const LaneVector& table_;
  LaneVector reciprocals_;
  OmegaSearch search_;
  StallWatch progress_;
};

}  // namespace

Solved<BoundedVector> stationary_by_aggregation(const Block& block, const LaneVector& table,
                                                const LinearOptions& options) {
  const Subchain& part = block.part();
  if (!has_weak_rates(part, table)) return {};
  Classes classes = weak_classes(part, table);
  if (classes.count < 2) return {};
  const ClassChain chain(part, std::move(classes));
  if (!chain.is_cheap()) return {};

  const FlushSubnormals flush;
  AggregatedIteration iteration(block, chain, table, options.with(options.goal, false));
  Solved<BoundedVector> solved;
  double goal = kFirstChangeGoal * options.goal.relative;
  for (std::size_t round = 0; round < kMaxCertificates && !solved.value; ++round) {
    const bool has_settled = iteration.settle(goal);
    double error = 0;
    for (std::size_t lane = 0; lane < table.width(); ++lane)
      error = std::max(error, stationary_error(part, table, iteration.p, lane));
    if (error <= options.goal.relative) solved.value = {std::move(iteration.p), {error}};
    if (!has_settled || goal <= roundings(4)) break;
    goal = std::max(roundings(4), iteration.change * std::max(1e-3, options.goal.relative / error / 4));
  }
  solved.summary.add(
      {Algorithm::kAggregation, solved.value ? Stop::kDone : Stop::kStalled, iteration.sweeps, part.size()});
  return solved;
}

}  // namespace ratebound
