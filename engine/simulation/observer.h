// Follows one path, and finds what it gives each query.
#pragma once

#include "engine/csl/path_automaton.h"
#include "engine/schedule/timeline.h"
#include "engine/simulation/moves.h"
#include "engine/simulation/path_queries.h"

namespace ratebound {

// What the observers of one sample share. For one thread.
struct Timetable {
  struct Entry {
    enum class Task { kOpenWatch, kRead, kCloseWatch };  // At one time, in this order.
    double time = 0;
    Task task = Task::kRead;
    std::size_t index = 0;         // Of the watch or the query.
    std::vector<double> profiles;  // Their values then, for a query that may read them.
  };
  struct Automaton {
    std::vector<StateSet> truths;  // For each state formula, the letters in which it holds.
    std::optional<PathAutomaton> machine;
  };

  // Throws InputError for a bad time bound.
  Timetable(const PathQueries& queries, std::span<const double> slots, const Timeline& timeline);

  std::vector<Entry> entries;                 // Ascending.
  double horizon = 0;                         // The last finite time.
  std::size_t readings = 0;                   // Of rewards at a time.
  std::map<std::size_t, Automaton> automata;  // By watch.
};

class Observer {
 public:
  // The arguments must outlive this.
  Observer(const PathQueries& queries, const Slots& slots, Timetable& timetable, Moves& moves,
           Position& position);

  // Call this once for the first state, after reach(0), and for each later one. It may be left out in lanes,
  // for a state without an alarm.
  void look(double time);
  // Does what is due by then.
  void reach(double time);
  // For a state that the path never leaves. Returns false if a formula still has jumps to count there.
  bool stay_for_ever();

  [[nodiscard]] double next_time() const {
    return next_ < timetable_.entries.size() ? timetable_.entries[next_].time : kInfinity;
  }
  [[nodiscard]] bool is_done() const { return pending_ == 0; }
  // A measure that is not decided yet.
  [[nodiscard]] std::string waiting_measure() const;
  // By query, once it is done.
  [[nodiscard]] std::span<const double> values();

 private:
  using Phase = PathQueries::Watch::Phase;

  void set_phase(std::size_t watch, Phase phase);
  void check(std::size_t watch);
  [[nodiscard]] PathAutomaton::Id automaton_after(std::size_t watch);
  void read(const Timetable::Entry& entry);

  const PathQueries& queries_;
  const Slots& slots_;
  Timetable& timetable_;
  Moves& moves_;
  Position& position_;
  std::size_t next_ = 0;
  std::size_t pending_;  // Watches that have not ended, and readings.
  std::vector<Phase> phases_;
  std::vector<PathAutomaton::Id> automaton_states_;  // By watch, like those.
  std::vector<double> values_;
};

}  // namespace ratebound
