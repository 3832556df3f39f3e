#include "engine/likelihood/sparse_pass.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/schedule/scheduled_pass.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr double kRelativeErrorOfAPass = 1e-10;
constexpr double kLossThatNeedsPieces = 1e-9;

// A distribution, with the mass that may be missing from it.
struct Belief {
  std::vector<std::pair<StateId, double>> masses;
  double lost = 0, escaped = 0, relative = 0;
  bool is_estimated = false;

  // Returns the logarithm of the sum.
  double normalise() {
    double sum = 0;
    for (const auto& entry : masses) sum += entry.second;
    for (auto& entry : masses) entry.second /= sum;
    for (double* missing : {&lost, &escaped}) *missing = *missing == 0 ? 0 : *missing / sum;
    return std::log(sum);
  }

  [[nodiscard]] MassVector as_vector() const {
    MassVector vector{
        .mass = LaneVector(masses.size(), 1), .relative = relative, .is_estimated = is_estimated};
    for (const auto& [state, mass] : masses) {
      *vector.mass[vector.states.size()] = mass;
      vector.states.push_back(state);
    }
    return vector;
  }
};

class SparsePass {
 public:
  SparsePass(const ObservedChain& observed, std::span<const double> parameters, const PassDepth& depth,
             const SolverOptions& options)
      : observed_(observed),
        context_(observed.context),
        tables_(context_, std::array{Sample{.values = {parameters.begin(), parameters.end()}}}),
        gauge_values_(observed.gauge_values(parameters)),
        pieces_(depth.pieces),
        options_{{kRelativeErrorOfAPass, depth.dropped}, options.max_steps, 0, {options.monitor.stop}} {}

  SparseResult run() {
    for (const Itinerary::Leg& leg : observed_.itinerary.legs) {
      if (!leg.is_root) continue;
      last_ = {};
      if (leg.state) last_.masses = {{*leg.state, 1}};
      for (const Edge& start : context_.chain.initial) {
        if (!leg.state && *tables_.rates[start.rate] > 0)
          last_.masses.emplace_back(start.target, *tables_.rates[start.rate]);
      }
      for (waiting_.emplace_back(&leg, last_); !waiting_.empty();) {
        const auto [next, start] = std::move(waiting_.back());
        waiting_.pop_back();
        follow(*next, start);
      }
    }
    SparseResult result{passed_, last_.as_vector()};
    result.last.lost[0] = last_.lost + last_.escaped;
    return result;
  }

 private:
  // The times ascend, and count from `begin`.
  void advance(const Belief& start, double begin, std::vector<double> times, const StateSet& live,
               const std::function<void(double time, const Belief&)>& receive) const {
    if (!times.empty() && times[0] == 0) receive(0, start);
    std::erase(times, 0);
    if (times.empty()) return;
    ForwardPass pass{.live = live, .snapshots = times};
    pass.on_snapshot = [&](std::size_t stop, const MassVector& reached) {
      Belief now{{}, start.lost + reached.lost[0], start.escaped, reached.relative, reached.is_estimated};
      for (std::size_t i = 0; i < reached.states.size(); ++i) {
        const StateId state = reached.states[i];
        if (live[state] == 0) continue;
        if (context_.chain.unexplored[state] != 0)
          now.escaped += *reached.mass[i];
        else if (*reached.mass[i] > 0)
          now.masses.emplace_back(state, *reached.mass[i]);
      }
      receive(times[stop], now);
    };
    const Solved<LaneEstimates> solved =
        tables_.scheduled ? solve_scheduled(*tables_.scheduled, begin, start.as_vector(), pass, options_)
                          : solve_forward(context_.layout, tables_.rates, start.as_vector(), pass, options_);
    if (!solved.value) throw LimitError("the likelihood was not found: " + solved.why_not);
  }

  [[nodiscard]] StateSet class_of(const Belief& start, const Itinerary::Leg& leg) const {
    const std::vector<std::uint32_t>& classes = observed_.classes;
    StateSet alike(classes.size(), 1);
    if (!observed_.table.is_complete || leg.visits.empty() || leg.visits.back().after == 0) return alike;
    for (StateId state = 0; state < alike.size(); ++state)
      alike[state] = classes[state] == classes[start.masses[0].first] ? 1 : 0;
    if (std::ranges::any_of(start.masses, [&](const auto& entry) { return alike[entry.first] == 0; }))
      throw InputError(
          observed_.table.place_of_row(leg.visits[0].row) +
          ": the table is to be complete, but before this row not all its columns are known; fill them in");
    return alike;
  }

  void follow(const Itinerary::Leg& leg, const Belief& start) {
    std::vector<double> times;
    for (const Itinerary::Visit& visit : leg.visits) {
      if (times.empty() || times.back() < visit.after) times.push_back(visit.after);
    }
    auto visit = leg.visits.begin();
    advance(start, leg.begin, times, class_of(start, leg), [&](double time, const Belief& now) {
      for (; visit != leg.visits.end() && visit->after <= time; ++visit) {
        double logarithm = condition(last_ = now, visit->sighting, leg.begin + time);
        if (pieces_ > 1 && time > 0 && !(last_.lost < kLossThatNeedsPieces))
          logarithm = in_pieces(last_ = start, leg, *visit);
        take(*visit, logarithm);
      }
    });
  }

  void take(const Itinerary::Visit& visit, double logarithm) {
    passed_.add(visit, logarithm);
    passed_.error += visit.units * last_.lost;
    passed_.escaped += visit.units * last_.escaped;
    if (logarithm == -kInfinity) return;
    if (const std::optional<StateId>& only = observed_.only_states[visit.sighting]) last_ = {{{*only, 1}}};
    if (visit.next != 0) waiting_.emplace_back(&observed_.itinerary.legs[visit.next], last_);
  }

  double in_pieces(Belief& belief, const Itinerary::Leg& leg, const Itinerary::Visit& visit) const {
    StateSet goal = context_.chain.unexplored;
    const std::span<const StateId> agreeing = observed_.agreeing(visit.sighting);
    const auto agrees = [&](StateId state) { return std::ranges::binary_search(agreeing, state); };
    for (StateId state = 0; state < goal.size(); ++state) {
      const bool counts =
          observed_.table.sightings[visit.sighting].is_exact
              ? !agrees(state) && std::ranges::any_of(context_.chain.out(state), agrees, &Edge::target)
              : agrees(state);
      if (counts) goal[state] = 1;
    }
    const StateSet within = class_of(belief, leg),
                   live = context_.predecessors.can_reach(intersection(goal, within), within);
    std::erase_if(belief.masses, [&](const auto& entry) { return live[entry.first] == 0; });
    double logarithm = 0;
    const double length = visit.after / pieces_;
    for (int piece = 0; piece < pieces_ && !belief.masses.empty(); ++piece) {
      advance(Belief(belief), leg.begin + piece * length, {length}, live,
              [&](double, const Belief& now) { belief = now; });
      logarithm += belief.normalise();
    }
    return logarithm + condition(belief, visit.sighting, leg.begin + visit.after);
  }

  // Returns the logarithm of the row's probability or density.
  double condition(Belief& belief, std::uint32_t sighting, double time) const {
    const Sighting& seen = observed_.table.sightings[sighting];
    const std::span<const StateId> agreeing = observed_.agreeing(sighting);
    const auto agrees = [&](const auto& entry) { return std::ranges::binary_search(agreeing, entry.first); };
    if (seen.is_exact) {
      std::erase_if(belief.masses, agrees);
      take_flow(belief, time);
    }
    std::erase_if(belief.masses, std::not_fn(agrees));
    const double scale = seen.readings.empty() ? 0 : weigh(belief, seen, agreeing);
    std::erase_if(belief.masses, [](const auto& entry) { return entry.second == 0; });
    belief.relative = 2 * belief.relative + roundings(4) * static_cast<double>(belief.masses.size() + 1);
    return scale + belief.normalise();
  }

  // In place of each state's mass, what flows into it per unit of time.
  void take_flow(Belief& belief, double time) const {
    const Graph& graph = context_.scheduled ? context_.scheduled->flow : context_.chain;
    const std::vector<double> shapes =
        tables_.scheduled ? tables_.scheduled->timelines[0]->shapes_at(time) : std::vector<double>();
    const auto rate_of = [&](const Edge& edge) {
      return tables_.scheduled
                 ? *tables_.scheduled->gains[edge.rate] * shapes[context_.scheduled->shape_of(edge.rate)]
                 : *tables_.rates[edge.rate];
    };
    std::map<StateId, double> flows;
    for (const auto& [state, mass] : belief.masses) {
      for (const Edge& edge : graph.out(state)) flows[edge.target] += mass * rate_of(edge);
    }
    belief.masses.assign(flows.begin(), flows.end());
    double fastest = 0;
    for (StateId state = 0; state < graph.size(); ++state) {
      double exit = 0;
      for (const Edge& edge : graph.out(state)) exit += rate_of(edge);
      fastest = std::max(fastest, exit);
    }
    belief.lost *= fastest;
    belief.escaped *= fastest;
  }

  // By the chance of the readings over its largest value where there is mass, whose logarithm this returns.
  double weigh(Belief& belief, const Sighting& seen, std::span<const StateId> agreeing) const {
    const auto log_chance = [&](StateId state) { return observed_.log_chance(seen, state, gauge_values_); };
    std::vector<double> logarithms(belief.masses.size());
    double largest = std::numeric_limits<double>::lowest();
    for (std::size_t i = 0; i < logarithms.size(); ++i)
      largest = std::max(largest, logarithms[i] = log_chance(belief.masses[i].first));
    for (std::size_t i = 0; i < logarithms.size(); ++i)
      belief.masses[i].second *= std::exp(logarithms[i] - largest);
    // The missing mass may lie where the readings are likeliest. No probability is above 1, but
    // a density may be.
    double anywhere = std::max(largest, 0.);
    const bool has_density = std::ranges::any_of(seen.readings, [&](const auto& each) {
      return observed_.table.gauges[each.first].law == GaugeLaw::kNormal;
    });
    for (const StateId state : agreeing.first(has_density ? agreeing.size() : 0))
      anywhere = std::max(anywhere, log_chance(state));
    for (double* missing : {&belief.lost, &belief.escaped})
      *missing = *missing == 0 ? 0 : *missing * std::exp(anywhere - largest);
    return largest;
  }

  const ObservedChain& observed_;
  const ChainContext& context_;
  BatchTables tables_;
  std::vector<double> gauge_values_;
  int pieces_;
  TransientOptions options_;

  std::vector<std::pair<const Itinerary::Leg*, Belief>> waiting_;
  Belief last_;
  PassedRows passed_;
};

}  // namespace

SparseResult pass_sparsely(const ObservedChain& observed, std::span<const double> parameters,
                           const PassDepth& depth, const SolverOptions& options) {
  return SparsePass(observed, parameters, depth, options).run();
}

}  // namespace ratebound
