// What the parts of a pass under a schedule share: its setting, where it stands, and its readings.
//
// Each stretch of time and each instant maps a distribution to the next by a matrix without negative
// entries, whose rows add up to at most 1. So their errors add, as those of the intervals in
// transient/error_budget.h do.
#pragma once

#include "engine/schedule/scheduled_chain.h"
#include "engine/transient/forward.h"

namespace ratebound {

// An Observable of forward.h, of one sign and in products.
struct Probe {
  std::vector<Entry> entries;
  std::map<int, std::vector<Entry>> at_instants;  // By timed action: what it earns, times the jump's weight.
  const LaneVector* amplitudes = nullptr;
  bool is_outflow = false, is_integrated = false;
};

struct PassSetting {
  const ScheduledBatch& batch;
  const StateSet& live;
  std::vector<Probe> probes;
  TransientOptions options;
  bool is_textbook = false;  // No period is skipped, and constant rates take plain uniformisation.
  Summary summary;
  double steps = 0;

  [[nodiscard]] std::size_t width() const { return batch.width(); }
  // Counts products with a matrix. Throws LimitError if they, or those that are sure to follow, are too many.
  void spend(double taken, double ahead = 0);
};

// A probe's mean or integral. The errors of the distribution that it was taken from come on top.
struct Amount {
  PerLane value{}, error{};
  PerLane truncation{};  // As in LaneEstimate.
  PerLane exposure{};    // The most that a unit of mass can contribute.
  bool is_probability = false;

  void add(std::size_t lane, const Amount& later, double times = 1);
};

// What has become of a distribution over some time.
struct Passage {
  Passage(const PassSetting& setting, LaneVector start);

  void add_error(const ErrorBound& error);
  // Goes on by a passage that has begun with this one's mass, in the lanes where `counts` is positive.
  void append(const Passage& later, const PerLane& counts);
  void add_to(LaneEstimate& result, std::size_t lane, const Amount& amount) const;
  // The states with mass in any lane, without the errors.
  [[nodiscard]] MassVector support() const;

  LaneVector mass;  // By state, and 0 outside the live ones.
  PerLane lost{};   // As in MassVector, like the next two.
  double relative = 0;
  bool is_estimated = false;
  std::vector<Amount> integrals;  // By probe.
};

// The readings at finite times, which each lane takes as its own clock gets there.
struct Agenda {
  std::vector<Reading> readings;  // By time. An observable is a probe.
  LaneEstimates results;
  std::array<std::size_t, kLanes> taken{};

  [[nodiscard]] std::span<const Reading> pending(std::size_t lane) const {
    return std::span(readings).subspan(taken[lane]);
  }
};

// In each lane, a time without instants that lies within one piece. It is empty in a lane that
// waits for the others.
struct Stretch {
  PerLane from{}, to{};
  std::array<std::shared_ptr<const Piece>, kLanes> pieces;

  [[nodiscard]] double length(std::size_t lane) const { return to[lane] - from[lane]; }
  [[nodiscard]] std::size_t longest_lane() const;
  // Where the first part ends, if each lane divides its own evenly into parts of at most this length.
  [[nodiscard]] PerLane first_part(double longest) const;
};

// Divides a goal among intervals whose number is not known: one half by their lengths, and
// one by their order.
class IntervalBudget {
 public:
  IntervalBudget(TransientOptions options, double duration)
      : options_(std::move(options)), duration_(duration) {}

  [[nodiscard]] TransientOptions next(double length) const;
  void spend() { ++intervals_; }

 private:
  TransientOptions options_;
  double duration_, intervals_ = 0;
};

[[nodiscard]] TransientOptions share_of(TransientOptions options, double share);

}  // namespace ratebound
