// Where a path of one sample starts, and where it can go. The channels are those of the flat model if there
// is one. Otherwise a Generator finds them state by state, as for a fault tree.
#pragma once

#include <memory>

#include "engine/explore/generator.h"
#include "engine/model/range.h"
#include "engine/simulation/channels.h"

namespace ratebound {

struct Position {
  std::vector<double> slots;
  // The Generator's state, of which the slots hold the variables that measures read.
  std::vector<Word> packed;

  bool operator==(const Position&) const = default;
};

// For one thread. All of it throws InputError for a fault of the model.
class Moves {
 public:
  // The arguments must outlive this. `flat` may be null.
  Moves(const Problem& problem, const Slots& slots, const FlatModel* flat, std::span<const double> parameters,
        std::size_t max_states);

  // `draw` is uniform on [0, 1).
  [[nodiscard]] Position start(double draw) const;
  // Valid until the next call.
  [[nodiscard]] const ChannelSet& from(const Position& position);
  void take(const Channel& channel, Position& position);

  // Of the variables, with our limits where the model has none.
  [[nodiscard]] std::span<const Range> ranges() const { return ranges_; }
  // The same error, with the state in which it arose.
  [[nodiscard]] std::string with_state(std::string_view error, const Position& position) const;

 private:
  void find_starts(std::size_t max_states);
  void unpack(State state, Position& position) const;
  [[nodiscard]] ChannelSet generate(State state);

  const Problem& problem_;
  const Slots& slots_;
  const FlatModel* flat_;
  std::vector<double> first_slots_;
  StateLayout layout_;
  std::vector<Range> ranges_;
  std::optional<Problem> own_;  // With the sample's values, for the generator.
  std::unique_ptr<Generator> generator_;
  std::vector<Word> starts_;
  std::vector<double> start_sums_;  // Of their probabilities.
  std::map<std::vector<Word>, ChannelSet> known_;
  std::size_t known_channels_ = 0;
  std::vector<double> new_values_;
};

}  // namespace ratebound
