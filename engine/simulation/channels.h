// A model as a plain list of ways to jump, its *channels*. Commands that synchronise are multiplied out.
#pragma once

#include <optional>

#include "engine/explore/state_layout.h"
#include "engine/simulation/slots.h"

namespace ratebound {

// Its expressions read slots.
struct Channel {
  Expr guard;
  Enclosed rate;
  std::vector<Assignment> assignments;
  std::vector<Word> target;  // In their place, for a channel that a Generator has found in one state.
  int action = kSilent;
  Location where;
};

// A path earns a transition's reward at that transition's rate, all the time. That has the same mean as
// earning it at each jump, and mostly a lower variance.
struct RewardRates {
  Expr state;      // What I=t reads.
  Enclosed total;  // With the transitions. Those of a timed action count while its mark is 1.
};

struct ChannelSet {
  std::vector<Channel> flowing, timed;
  std::vector<RewardRates> rewards;  // For each of rewards_used(), and then for kTimeReward.
  Expr doubt;                        // The gaps of all rates. Null without smooth profiles.

  // The `rate` is over the model's own names.
  void add(Channel channel, const Expr& rate, bool is_timed, const Slots& slots);
  // Adds the reward of time, and the doubt.
  void complete(const Slots& slots);
};

struct FlatModel {
  ChannelSet channels;
  Expr is_deadlock;
};

// Nothing unless the problem has ordinary commands that give few enough channels. A channel that changes
// nothing is left out, unless a measure `counts_jumps`.
[[nodiscard]] std::optional<FlatModel> flattened(const Problem& problem, const Slots& slots,
                                                 bool counts_jumps);

}  // namespace ratebound
