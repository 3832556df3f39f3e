#include "engine/simulation/observer.h"

#include <fmt/format.h>

#include <tuple>

namespace ratebound {
namespace {

using QueryKind = PathQueries::Query::Kind;
using TimetableTask = Timetable::Entry::Task;

// A letter has a bit for each state formula.
void build_automaton(const PathQueries::Watch& watch, Timetable::Automaton& automaton) {
  const std::size_t letters = std::size_t{1} << watch.letters.size();
  for (std::size_t bit = 0; bit < watch.letters.size(); ++bit) {
    StateSet& truth = automaton.truths.emplace_back(letters);
    for (std::size_t letter = 0; letter < letters; ++letter) truth[letter] = letter >> bit & 1U;
  }
  const auto letters_of = [&](const Expr& formula) -> const StateSet& {
    const auto same = std::ranges::find(watch.letters, to_string(formula),
                                        [](const Expr& each) { return to_string(each); });
    return automaton.truths[same - watch.letters.begin()];
  };
  automaton.machine.emplace(watch.path, letters_of, letters);
}

}  // namespace

Timetable::Timetable(const PathQueries& queries, std::span<const double> slots, const Timeline& timeline) {
  std::vector<double> ends(queries.watches.size());
  for (std::size_t q = 0; q < queries.queries.size(); ++q) {
    const PathQueries::Query& query = queries.queries[q];
    const bool is_watched = query.kind == QueryKind::kEvent || query.kind == QueryKind::kSumToGoal;
    const double time = evaluate(*query.time, slots),
                 from = is_watched ? evaluate(*queries.watches[query.watch].from, slots) : 0;
    if (!(0 <= from && from <= time) || std::isinf(from) ||
        (query.kind == QueryKind::kValue && std::isinf(time)))
      throw InputError(fmt::format("'{}' has the time interval [{}, {}], which no path can reach",
                                   query.label, from, time));
    horizon = std::max(horizon, std::isinf(time) ? from : time);
    if (is_watched) ends[query.watch] = std::max(ends[query.watch], time);
    readings += is_watched ? 0 : 1;
    entries.push_back({time, TimetableTask::kRead, q,
                       query.kind == QueryKind::kValue ? timeline.shapes_at(time) : std::vector<double>()});
  }
  for (std::size_t w = 0; w < ends.size(); ++w) {
    const PathQueries::Watch& watch = queries.watches[w];
    entries.push_back({evaluate(*watch.from, slots), TimetableTask::kOpenWatch, w});
    entries.push_back({ends[w], TimetableTask::kCloseWatch, w});
    if (watch.path) build_automaton(watch, automata[w]);
  }
  std::ranges::sort(entries, {},
                    [](const Entry& each) { return std::tuple(each.time, each.task, each.index); });
}

Observer::Observer(const PathQueries& queries, const Slots& slots, Timetable& timetable, Moves& moves,
                   Position& position)
    : queries_(queries),
      slots_(slots),
      timetable_(timetable),
      moves_(moves),
      position_(position),
      pending_(queries.watches.size() + timetable.readings),
      phases_(queries.watches.size(), Phase::kWaiting),
      automaton_states_(phases_.size(), PathAutomaton::kStart),
      values_(queries.queries.size(), kInfinity) {
  for (const PathQueries::Peak& peak : queries.peaks) position.slots[peak.slot] = -kInfinity;
}

void Observer::set_phase(std::size_t watch, Phase phase) {
  if (phases_[watch] >= Phase::kFailed) return;
  const PathQueries::Watch& own = queries_.watches[watch];
  phases_[watch] = phase;
  if (own.phase_slot >= 0) position_.slots[own.phase_slot] = phase;
  if (phase >= Phase::kFailed) --pending_;
  if (phase != Phase::kMet) return;
  for (const std::size_t q : own.sums) values_[q] = position_.slots[queries_.queries[q].slot];
}

PathAutomaton::Id Observer::automaton_after(std::size_t watch) {
  const std::vector<Expr>& formulas = queries_.watches[watch].letters;
  StateId letter = 0;
  for (std::size_t bit = 0; bit < formulas.size(); ++bit)
    letter |= (evaluate(*formulas[bit], position_.slots) != 0 ? 1U : 0U) << bit;
  return timetable_.automata.at(watch).machine.value().after(automaton_states_[watch], letter);
}

void Observer::check(std::size_t watch) {
  const PathQueries::Watch& own = queries_.watches[watch];
  if (phases_[watch] >= Phase::kFailed) return;
  if (own.path) {
    const PathAutomaton::Id state = automaton_states_[watch] = automaton_after(watch);
    if (state == PathAutomaton::kSatisfied || state == PathAutomaton::kViolated)
      set_phase(watch, state == PathAutomaton::kSatisfied ? Phase::kMet : Phase::kFailed);
  } else if (phases_[watch] == Phase::kOpen && evaluate(*own.goal, position_.slots) != 0) {
    set_phase(watch, Phase::kMet);
  } else if (evaluate(*own.stay, position_.slots) == 0) {
    set_phase(watch, Phase::kFailed);
  }
}

void Observer::look(double time) {
  for (std::size_t w = 0; w < phases_.size(); ++w) {
    if (queries_.watches[w].phase_slot >= 0) check(w);
  }
  for (const auto& [reward, slot] : queries_.peaks) {
    const double value = evaluate(*moves_.from(position_).rewards[reward].state, position_.slots);
    if (!(value > position_.slots[slot])) continue;
    position_.slots[slot] = value;
    position_.slots[slot + 1] = time;
  }
}

void Observer::read(const Timetable::Entry& entry) {
  const PathQueries::Query& query = queries_.queries[entry.index];
  double& value = values_[entry.index];
  if (query.kind == QueryKind::kEvent)
    value = (phases_[query.watch] == Phase::kMet) != query.is_negated ? 1 : 0;
  if (query.kind == QueryKind::kEvent || query.kind == QueryKind::kSumToGoal) return;
  --pending_;
  if (query.kind == QueryKind::kValue) {
    std::vector<double> then = entry.profiles.empty() ? std::vector<double>() : position_.slots;
    for (int p = 0; p < std::ssize(entry.profiles); ++p) then[slots_.profile(p)] = entry.profiles[p];
    value =
        evaluate(*moves_.from(position_).rewards[query.reward].state, then.empty() ? position_.slots : then);
  } else {
    if (query.kind != QueryKind::kSum && entry.time == 0) look(0);
    value = position_.slots[query.slot];
  }
  if (!std::isfinite(value))
    throw InputError(fmt::format("the reward of '{}' is not finite on a path: {}", query.label, value));
}

void Observer::reach(double time) {
  for (; !is_before(time, next_time()); ++next_) {
    const Timetable::Entry& entry = timetable_.entries[next_];
    if (entry.task == TimetableTask::kRead) read(entry);
    if (entry.task == TimetableTask::kCloseWatch) set_phase(entry.index, Phase::kFailed);
    if (entry.task != TimetableTask::kOpenWatch) continue;
    set_phase(entry.index, Phase::kOpen);
    if (!queries_.watches[entry.index].path) check(entry.index);
  }
}

bool Observer::stay_for_ever() {
  for (const auto& entry : timetable_.automata) {
    if (phases_[entry.first] < Phase::kFailed &&
        automaton_after(entry.first) != automaton_states_[entry.first])
      return false;
  }
  for (std::size_t w = 0; w < phases_.size(); ++w) set_phase(w, Phase::kFailed);
  for (const Timetable::Entry& entry : std::span(timetable_.entries).subspan(next_)) {
    if (entry.task != TimetableTask::kRead || queries_.queries[entry.index].kind != QueryKind::kSum) continue;
    const PathQueries::Query& query = queries_.queries[entry.index];
    const double rate = evaluate(*moves_.from(position_).rewards[query.reward].total.exact, position_.slots);
    values_[entry.index] = rate == 0 ? position_.slots[query.slot] : rate * kInfinity;
  }
  pending_ = 0;
  return true;
}

std::string Observer::waiting_measure() const {
  for (auto entry = timetable_.entries.rbegin(); entry != timetable_.entries.rend(); ++entry) {
    if (entry->task != TimetableTask::kRead) continue;
    const PathQueries::Query& query = queries_.queries[entry->index];
    const bool is_watched = query.kind == QueryKind::kEvent || query.kind == QueryKind::kSumToGoal;
    if (!is_watched || phases_[query.watch] < Phase::kFailed) return query.label;
  }
  return "";
}

std::span<const double> Observer::values() {
  for (; next_ < timetable_.entries.size(); ++next_) {
    const Timetable::Entry& entry = timetable_.entries[next_];
    if (entry.task == TimetableTask::kRead && queries_.queries[entry.index].kind == QueryKind::kEvent)
      read(entry);
  }
  return values_;
}

}  // namespace ratebound
