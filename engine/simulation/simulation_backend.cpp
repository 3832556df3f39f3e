#include "engine/simulation/simulation_backend.h"

#include <atomic>
#include <deque>
#include <mutex>
#include <set>

#include "bounds/binomial_bounds.h"
#include "bounds/mean_bounds.h"
#include "engine/csl/quantity_arithmetic.h"
#include "engine/faulttree/tree_schedule.h"
#include "engine/kernels/parallel_parts.h"
#include "engine/simulation/path_lanes.h"

namespace ratebound {
namespace {

// A thread takes a chunk of paths at a time. The chunks depend on the number of paths alone, and are
// added up in order.
constexpr std::uint64_t kLargestChunk = 2048, kChunksAtOnce = 256, kWantedChunks = 8;

struct Tally {
  RunningMoments finite;
  double infinite = 0;  // The sum of the other values.

  void add(double value) { std::isfinite(value) ? finite.add(value) : static_cast<void>(infinite += value); }
};

struct Tallies {
  std::vector<Tally> queries;
  std::uint64_t jumps = 0;

  void add(const Tallies& other) {
    jumps += other.jumps;
    for (std::size_t q = 0; q < queries.size(); ++q) {
      queries[q].finite.add(other.queries[q].finite);
      queries[q].infinite += other.queries[q].infinite;
    }
  }
};

Quantity interval(double mean, const Range& ends, Evidence evidence) {
  return {{mean}, {ends.low}, {ends.high}, {.evidence = evidence, .is_exact = false}};
}

class SimulationBackend final : public Solver {
 public:
  SimulationBackend(const Problem& problem, const SolverOptions& options, std::size_t queries)
      : simulator_(with_tree_schedule(problem), options),
        miss_(kSimulationMiss / static_cast<double>(std::max<std::size_t>(queries, 1))) {}

  [[nodiscard]] bool uses_lanes() const override { return simulation_.is_forecast && simulator_.compiled; }
  [[nodiscard]] std::size_t states() const override { return 0; }

  [[nodiscard]] BatchSolution solve_at_once(std::span<const Sample> samples) const override {
    if (simulator_.queries.queries.empty()) return {{measures_from({}, samples[0])}};
    return simulation_.is_forecast ? forecast(samples) : estimate(samples[0]);
  }

 private:
  [[nodiscard]] BatchSolution forecast(std::span<const Sample> samples) const {
    std::deque<SampleRun> runs;
    std::vector<PathName> paths;
    paths.reserve(samples.size());
    for (const Sample& sample : samples) paths.push_back({&runs.emplace_back(simulator_, sample)});
    BatchSolution solved{std::vector<SolutionVector>(samples.size())};
    follow_paths(simulator_, paths, [&](std::size_t position, Path& path) {
      std::vector<Quantity> values;
      std::ranges::transform(path.values(), std::back_inserter(values), exactly);
      solved.solutions[position] = measures_from(values, samples[position]);
      solved.summary.add({Algorithm::kSimulation, Stop::kDone, path.jumps});
    });
    return solved;
  }

  [[nodiscard]] Tallies follow(const Sample& sample, std::uint64_t first, std::uint64_t end) const {
    SampleRun run(simulator_, sample);
    std::vector<PathName> paths;
    paths.reserve(end - first);
    for (std::uint64_t number = first; number < end; ++number) paths.push_back({&run, number});
    Tallies tallies{std::vector<Tally>(simulator_.queries.queries.size())};
    follow_paths(simulator_, paths, [&](std::size_t /*position*/, Path& path) {
      const std::span<const double> values = path.values();
      for (std::size_t q = 0; q < values.size(); ++q) tallies.queries[q].add(values[q]);
      tallies.jumps += path.jumps;
    });
    return tallies;
  }

  // A few paths go first, since a model that explodes then fails soonest.
  [[nodiscard]] Tallies follow_all(const Sample& sample) const {
    const std::uint64_t paths = simulation_.paths, ahead = std::min<std::uint64_t>(paths, kFewLanes);
    const std::uint64_t size = std::min(kLargestChunk, (paths / kWantedChunks / kManyLanes + 1) * kManyLanes);
    Tallies all = follow(sample, 0, ahead);
    std::atomic<std::uint64_t> done = ahead;
    for (std::uint64_t first = ahead; first < paths; first += size * kChunksAtOnce) {
      std::vector<Tallies> chunks(std::min(kChunksAtOnce, (paths - first + size - 1) / size));
      run_each(0, chunks.size(), [&](std::size_t chunk) {
        const std::uint64_t begin = first + chunk * size, end = std::min(paths, begin + size);
        chunks[chunk] = follow(sample, begin, end);
        simulator_.options.monitor.show(
            {"simulating", static_cast<double>(done += end - begin), static_cast<double>(paths)});
      });
      for (const Tallies& chunk : chunks) all.add(chunk);
    }
    return all;
  }

  [[nodiscard]] BatchSolution estimate(const Sample& sample) const {
    const Tallies tallies = follow_all(sample);
    const Moves moves = SampleRun(simulator_, sample).moves;
    std::vector<Quantity> values;
    values.reserve(tallies.queries.size());
    for (std::size_t q = 0; q < tallies.queries.size(); ++q)
      values.push_back(mean_of(simulator_.queries.queries[q], tallies.queries[q], moves));
    BatchSolution solved{{measures_from(values, sample)}};
    solved.summary.add({Algorithm::kSimulation, Stop::kDone, tallies.jumps, 0, simulation_.paths});
    return solved;
  }

  // A path with an infinite value shows that those have a positive probability.
  [[nodiscard]] Quantity mean_of(const PathQueries::Query& query, const Tally& tally,
                                 const Moves& moves) const {
    if (tally.infinite != 0) return exactly(tally.infinite);
    const double mean = tally.finite.mean;
    if (is_zero_or_one(query)) {
      const auto hits = static_cast<std::uint64_t>(std::llround(mean * tally.finite.count));
      return interval(static_cast<double>(hits) / tally.finite.count,
                      {least_share(hits), 1 - least_share(simulation_.paths - hits)}, Evidence::kStatistical);
    }
    const Range range = range_of_values(query, moves);
    const bool is_bounded = std::isfinite(range.high - range.low);
    const double radius = is_bounded ? bernstein_radius(tally.finite, range.high - range.low, miss_)
                                     : normal_radius(tally.finite, miss_);
    return interval(mean,
                    {std::min(mean, std::max(range.low, mean - radius)),
                     std::max(mean, std::min(range.high, mean + radius))},
                    is_bounded ? Evidence::kStatistical : Evidence::kEstimated);
  }

  [[nodiscard]] bool is_zero_or_one(const PathQueries::Query& query) const {
    if (query.kind != PathQueries::Query::Kind::kValue) return query.kind == PathQueries::Query::Kind::kEvent;
    const RewardStructure& structure = simulator_.problem.model.rewards[query.structure];
    return !structure.is_flow && structure.state_items.size() == 1 &&
           is_literal(structure.state_items[0].value, 1);
  }

  // Many samples and horizons have the same counts.
  [[nodiscard]] double least_share(std::uint64_t hits) const {
    const std::lock_guard lock(mutex_);
    const auto [entry, is_new] = shares_.try_emplace(hits);
    if (is_new) entry->second = share_at_least(hits, simulation_.paths, 1 - miss_ / 2);
    return entry->second;
  }

  // What one path can give, as far as the declarations tell.
  [[nodiscard]] Range range_of_values(const PathQueries::Query& query, const Moves& moves) const {
    const Model& model = simulator_.problem.model;
    const Range unknown{earns_nothing_negative(model, query.structure) ? 0 : -kInfinity};
    const std::vector<double> slots = moves.start(0).slots;
    const bool is_sum = query.kind != PathQueries::Query::Kind::kValue;
    const double time = evaluate(*query.time, slots);
    if (std::isinf(time)) return unknown;
    const RewardStructure& structure = model.rewards[query.structure];
    const std::span<const double> parameters =
        std::span(slots).subspan(simulator_.slots.parameter(0), simulator_.problem.parameters.size());
    Range rate{0, 0};
    if (structure.is_flow || (is_sum && (structure.per_transition || !structure.transition_items.empty()))) {
      if (!simulator_.flat || !model.schedule.empty()) return unknown;
      std::vector<Range> ranges;
      ranges.reserve(slots.size());
      for (int s = 0; s < std::ssize(slots); ++s)
        ranges.push_back(s < simulator_.slots.variables() ? range_of(Slots::read(s), model, parameters)
                                                          : Range{slots[s], slots[s]});
      for (int v = 0; v < simulator_.slots.variables(); ++v) {
        if (model.variables[v].type == Type::kBool) ranges[v] = {0, 1};
      }
      rate = range_of(simulator_.flat->channels.rewards[query.reward].total.exact, model, {}, ranges);
    } else {
      for (const RewardItem& item : structure.state_items) {
        const Range own = range_of(make(Op::kIf, {item.guard, item.value, literal(0)}), model, parameters);
        rate = {rate.low + own.low, rate.high + own.high};
      }
    }
    return is_sum ? apply_to_ranges(Op::kMultiply, std::array{rate, Range{time, time}}) : rate;
  }

  [[nodiscard]] SolutionVector measures_from(std::span<const Quantity> values, const Sample& sample) const {
    SolutionVector solution;
    for (const Measure& measure : simulator_.problem.measures) {
      const Estimate estimate =
          estimate_of(evaluate_on_results(*measure.formula, sample.values, [&](const Node& query) {
            return values[simulator_.queries.positions.at(&query)];
          }));
      const bool is_open = measure.formula->type == Type::kBool &&
                           (estimate.evidence == Evidence::kEstimated || estimate.error > 0);
      solution.push_back(is_open ? Estimate{kUndecided.value, kUndecided.error, estimate.evidence}
                                 : estimate);
    }
    return solution;
  }

  const Simulator simulator_;
  const Simulation& simulation_ = simulator_.options.simulation;
  double miss_;
  mutable std::mutex mutex_;
  mutable std::map<std::uint64_t, double> shares_;
};

}  // namespace

std::size_t count_queries(const Problem& problem) {
  std::size_t count = 0;
  for (const Variant& variant : problem.variants) count += count_queries(*variant.problem);
  std::set<std::string> texts;
  for (const Measure& measure :
       problem.variants.empty() ? std::span(problem.measures) : std::span<const Measure>()) {
    visit(measure.formula, [&](const Expr& part) {
      if (is_query(part->op)) texts.insert(to_string(part));
    });
  }
  return count + texts.size();
}

std::unique_ptr<Solver> make_simulation_backend(const Problem& problem, const SolverOptions& options,
                                                std::size_t queries) {
  return std::make_unique<SimulationBackend>(problem, options, queries);
}

}  // namespace ratebound
