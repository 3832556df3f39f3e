// One exact path, by the direct method of Gillespie, "Exact stochastic simulation of coupled chemical
// reactions", 1977: wait for an exponential time at the sum of all rates, and pick a channel in proportion to
// its own. A wait that would pass the *stop time* ends there instead, which is exact since it has no memory.
// That is where measures are read, timed actions fire and profiles change.
#pragma once

#include <array>

#include "engine/simulation/simulator.h"

namespace ratebound {

// Blackman and Vigna's xoshiro256++: "Scrambled linear pseudorandom number generators", 2021.
struct PathRandom {
  std::array<std::uint64_t, 4> words{};

  [[nodiscard]] double uniform();  // On [0, 1).
};

// All of it throws InputError for a fault of the model, and LimitError past SolverOptions::max_steps jumps.
class Path {
 public:
  // The run must outlive this. Path `number` of a sample is always the same.
  Path(SampleRun& run, std::uint64_t number);
  Path(const Path&) = delete;
  Path& operator=(const Path&) = delete;

  // The plain way.
  void follow_to_its_end();

  [[nodiscard]] bool is_done() const { return observer_.is_done(); }
  [[nodiscard]] std::span<const double> values() { return observer_.values(); }

  // For whoever lets it jump in their own way: that may be so often before attend() is due.
  [[nodiscard]] std::uint64_t free_jumps() const { return next_check_ - std::min(jumps, next_check_); }
  void attend(Halt halt);

  PathRandom random;
  Position position;
  double time = 0, stop = 0;
  std::uint64_t jumps = 0;  // A stop counts as one.

 private:
  template <class Work>
  void naming_the_state(const Work& work);
  [[nodiscard]] double rate_of(const Channel& channel, const Expr& rate) const;
  [[nodiscard]] Halt jump();
  void take(const Channel& channel);
  void arrive();
  void fire(int action);
  void set_profiles_to_now();
  void open_window();
  void resolve_doubt();
  [[nodiscard]] bool is_absorbed();
  void check_progress();

  SampleRun& run_;
  const Simulator& simulator_ = run_.simulator;
  Observer observer_;
  double instant_ = 0;  // The next of the schedule.
  std::size_t piece_ = 0;
  double window_end_ = 0, window_ = 0;  // The second is its length.
  std::size_t doubts_ = 0;              // In this window.
  std::uint64_t next_check_ = 0;
  std::vector<double> sums_;
};

}  // namespace ratebound
