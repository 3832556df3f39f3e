#include "engine/longrun/levels.h"

#include <algorithm>
#include <numeric>

#include "engine/kernels/sweeps.h"
#include "engine/longrun/block.h"
#include "engine/longrun/elimination.h"

namespace ratebound {
namespace {

// All tuned.
constexpr std::size_t kMostOnTheLastLevel = 24;
constexpr double kStrongShare = 0.7;  // Of a state's strongest flow.
constexpr std::size_t kLargestAggregate = 8;
constexpr int kWeighingSweeps = 4, kMostWeighingCycles = 30;
// The weights have settled once a cycle changes none by more than the first factor. If it is above the second
// after a few cycles, the aggregates were chosen for poor weights, and are chosen anew.
constexpr double kSettledFactor = 1.15, kRoughFactor = 3;
constexpr int kCyclesBeforeNewAggregates = 3;
// The last level leaks at least this share of its flows, so that no weight overflows.
constexpr double kLeastLeak = 1e-18;

// Calls `visitor` with each neighbour and the flow to or from it, in the first lane.
template <class Visitor>
void for_each_flow(const Level& level, std::uint32_t state, const Visitor& visitor) {
  for (const Entry& entry : level.chain->rates.row(state))
    visitor(entry.column(), *level.weights[state] * *(*level.table)[entry.value()]);
  for (const Entry& entry : level.incoming.row(state))
    visitor(entry.column(), *level.weights[entry.column()] * *(*level.table)[entry.value()]);
}

// A free state takes those free neighbours for which the flow between them is strong. One that finds none
// joins its own strongest neighbour afterwards. So each level has at most half the states of the one before.
// Returns their number.
std::uint32_t choose_aggregates(Level& level) {
  const auto size = static_cast<std::uint32_t>(level.size());
  std::vector<double> strongest(size, -1);
  std::vector<std::uint32_t> partner(size, kNoState);
  for (std::uint32_t state = 0; state < size; ++state) {
    for_each_flow(level, state, [&](std::uint32_t other, double flow) {
      partner[state] = flow > strongest[state] ? other : partner[state];
      strongest[state] = std::max(strongest[state], flow);
    });
  }
  std::vector<std::uint32_t>& aggregate_of = level.aggregate_of = std::vector(size, kNoState);
  std::uint32_t count = 0;
  for (std::uint32_t state = 0; state < size; ++state) {
    if (aggregate_of[state] != kNoState) continue;
    std::size_t members = 1;
    for_each_flow(level, state, [&](std::uint32_t other, double flow) {
      if (aggregate_of[other] != kNoState || members == kLargestAggregate ||
          flow < kStrongShare * strongest[other])
        return;
      aggregate_of[other] = count;
      ++members;
    });
    if (members > 1) aggregate_of[state] = count++;
  }
  std::uint32_t of_loners = kNoState;
  for (std::uint32_t state = 0; state < size; ++state) {
    if (aggregate_of[state] != kNoState) continue;
    std::uint32_t& joined = partner[state] == kNoState ? of_loners : aggregate_of[partner[state]];
    if (joined == kNoState) joined = count++;
    aggregate_of[state] = joined;
  }
  return count;
}

// The coarse table has a row for each aggregate's exit rate, then for each one's leak, and
// then for each entry.
void lay_out_coarse_chain(Level& level, std::uint32_t count) {
  SparsePattern members_of{std::vector<std::uint32_t>(count + 1), std::vector<Entry>(level.size())};
  for (const std::uint32_t aggregate : level.aggregate_of) ++members_of.first[aggregate];
  std::partial_sum(members_of.first.begin(), members_of.first.end(), members_of.first.begin());
  for (auto state = static_cast<std::uint32_t>(level.size()); state-- > 0;)
    members_of.entries[--members_of.first[level.aggregate_of[state]]] = {state, 0};

  const SparsePattern& rates = level.chain->rates;
  Subchain& coarse = level.coarse = {};
  coarse.states.resize(count);
  level.coarse_row = large_vector(rates.entries.size(), kNoState);
  std::vector<std::uint32_t> latest_row(count);  // Of an entry into each aggregate.
  for (std::uint32_t from = 0, next_row = 2 * count; from < count; ++from) {
    const std::uint32_t first_row = next_row;
    for (const Entry& member : members_of.row(from)) {
      for (std::uint32_t e = rates.first[member.column()]; e < rates.first[member.column() + 1]; ++e) {
        const std::uint32_t to = level.aggregate_of[rates.entries[e].column()];
        if (to == from) continue;
        if (latest_row[to] < first_row) coarse.rates.entries.emplace_back(to, latest_row[to] = next_row++);
        level.coarse_row[e] = latest_row[to];
      }
    }
    coarse.rates.end_row();
    coarse.leaks.entries.emplace_back(0, count + from);
    coarse.leaks.end_row();
    coarse.exit_rows.push_back(from);
  }
  level.coarse_table = LaneVector(2 * std::size_t{count} + coarse.rates.entries.size(), level.table->width());
}

template <std::size_t kWidth>
void add_up_flows(Level& level) {
  LaneVector& flows = level.coarse_table;
  std::ranges::fill(flows, 0.);
  const auto add = [&](std::size_t row, std::size_t state, const double* rate) {
    std::array<double, kWidth> sum{};  // Apart from both, so that the lanes go together.
    for (std::size_t lane = 0; lane < kWidth; ++lane)
      sum[lane] = flows[row][lane] + level.weights[state][lane] * rate[lane];
    std::ranges::copy(sum, flows[row]);
  };
  const SparsePattern& rates = level.chain->rates;
  for (std::size_t state = 0; state < level.size(); ++state) {
    for (const Entry& leak : level.chain->leaks.row(state))
      add(level.coarse.size() + level.aggregate_of[state], state, (*level.table)[leak.value()]);
    for (std::uint32_t e = rates.first[state]; e < rates.first[state + 1]; ++e) {
      if (level.coarse_row[e] != kNoState)
        add(level.coarse_row[e], state, (*level.table)[rates.entries[e].value()]);
    }
  }
  for (std::size_t from = 0; from < level.coarse.size(); ++from) {
    std::array<double, kWidth> exit{};
    for (const Entry& entry : level.coarse.rates.row(from)) {
      for (std::size_t lane = 0; lane < kWidth; ++lane) exit[lane] += flows[entry.value()][lane];
    }
    for (std::size_t lane = 0; lane < kWidth; ++lane) {
      double& leak = flows[level.coarse.size() + from][lane];
      if (level.coarse.size() <= kMostOnTheLastLevel) leak += kLeastLeak * exit[lane];
      flows[from][lane] = exit[lane] + leak;
    }
  }
}

void invert(Level& level) {
  level.inverse.assign(level.size(), LaneVector(level.size(), level.table->width()));
  for (std::size_t i = 0; i < level.size(); ++i) std::fill_n(level.inverse[i][i], level.table->width(), 1.);
  solve_by_elimination(*level.chain,
                       plan_elimination(*level.chain, Ordering::kAsGiven, kCostlyElimination).value(),
                       *level.table, level.inverse);
}

class Weighing {
 public:
  Weighing(const Subchain& part, const LaneVector& table) { add_level(part, table); }

  // Improves the weights from this level on, for paths that start at the rates `starts`. The next level's
  // solution is a factor for each aggregate. The first cycle makes the levels as it goes.
  void cycle(std::size_t depth, const LaneVector& starts, bool is_last) {
    Level& level = levels[depth];
    if (depth > 0) std::ranges::fill(level.weights, 1.);
    level.reciprocals = reciprocals_of(*level.table);
    if (level.size() <= kMostOnTheLastLevel) {
      invert(level);
      return level.solve(Unknowns::kMasses, starts, level.weights);
    }
    for (int i = 0; i < kWeighingSweeps; ++i)
      level.sweep(Unknowns::kMasses, starts, level.weights, i % 2 == 1);
    if (depth + 1 == levels.size()) {
      lay_out_coarse_chain(level, choose_aggregates(level));
      add_level(level.coarse, level.coarse_table);
    }
    starts.width() == 1 ? add_up_flows<1>(level) : add_up_flows<kLanes>(level);
    LaneVector coarse_starts(level.coarse.size(), starts.width());
    level.restrict(Unknowns::kMasses, starts, coarse_starts);
    cycle(depth + 1, coarse_starts, is_last);
    // In the end, each level's rates must be the flows under the weights of the one before.
    if (!is_last) level.prolong(Unknowns::kMasses, levels[depth + 1].weights, level.weights);
  }

  void settle(const LaneVector& starts, const Monitor& monitor) {
    Level& finest = levels[0];
    for (int i = 0; i < kMostWeighingCycles; ++i) {
      monitor.poll();
      const LaneVector before = finest.weights;
      cycle(0, starts, false);
      const auto is_within = [&](double factor) {
        return std::ranges::equal(before, finest.weights, [&](double a, double b) {
          return std::max(a, b) <= factor * std::min(a, b);
        });
      };
      if (is_within(kSettledFactor)) break;
      if (i + 1 == kCyclesBeforeNewAggregates && !is_within(kRoughFactor)) levels.resize(1);
    }
  }

  std::deque<Level> levels;

 private:
  void add_level(const Subchain& chain, const LaneVector& table) {
    levels.push_back({&chain,
                      &table,
                      transposed(chain.rates),
                      {},
                      LaneVector(chain.size(), table.width(), levels.empty() ? 0 : 1)});
  }
};

}  // namespace

void Level::sweep(Unknowns unknowns, const LaneVector& b, LaneVector& x, bool descending) const {
  Change unused;
  relax({pattern(unknowns), *table, chain->exit_rows, reciprocals, b, 1, descending}, {0, size()}, x, unused);
}

void Level::restrict(Unknowns unknowns, const LaneVector& residual, LaneVector& coarse_b) const {
  std::ranges::fill(coarse_b, 0.);
  with_width(residual.width(), [&](auto width) {
    for (std::size_t state = 0; state < size(); ++state) {
      double* sum = coarse_b[aggregate_of[state]];
      for (std::size_t lane = 0; lane < width; ++lane)
        sum[lane] += residual[state][lane] * (unknowns == Unknowns::kValues ? weights[state][lane] : 1);
    }
  });
}

void Level::prolong(Unknowns unknowns, const LaneVector& coarse_x, LaneVector& x) const {
  with_width(x.width(), [&](auto width) {
    for (std::size_t state = 0; state < size(); ++state) {
      const double* coarse_value = coarse_x[aggregate_of[state]];
      for (std::size_t lane = 0; lane < width; ++lane)
        x[state][lane] = coarse_value[lane] * (unknowns == Unknowns::kMasses ? weights[state][lane] : 1);
    }
  });
}

void Level::solve(Unknowns unknowns, const LaneVector& b, LaneVector& x) const {
  std::ranges::fill(x, 0.);
  with_width(x.width(), [&](auto width) {
    for (std::size_t j = 0; j < size(); ++j) {
      for (std::size_t i = 0; i < size(); ++i) {
        const double* entry = unknowns == Unknowns::kValues ? inverse[j][i] : inverse[i][j];
        for (std::size_t lane = 0; lane < width; ++lane) x[i][lane] += entry[lane] * b[j][lane];
      }
    }
  });
}

std::deque<Level> make_levels(const Subchain& part, const LaneVector& table, const Monitor& monitor) {
  Weighing weighing(part, table);
  const LaneVector starts(part.size(), table.width(), 1);
  weighing.settle(starts, monitor);
  weighing.cycle(0, starts, true);
  return std::move(weighing.levels);
}

LaneVector rough_masses(const Subchain& part, const LaneVector& table, const LaneVector& starts,
                        const Monitor& monitor) {
  Weighing weighing(part, table);
  weighing.settle(starts, monitor);
  return std::move(weighing.levels[0].weights);
}

}  // namespace ratebound
