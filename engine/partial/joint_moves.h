// A model's commands as a flat list of moves, for arguments about states that are never built.
#pragma once

#include <optional>

#include "engine/partial/state_box.h"

namespace ratebound {

// A branch, or several that fire together.
struct JointMove {
  Expr guard = boolean(true), rate = literal(1);
  std::vector<const Branch*> branches;
  int action = kSilent;

  // Of all its branches.
  [[nodiscard]] std::vector<Assignment> assignments() const;
};

// Nothing if there are too many.
[[nodiscard]] std::optional<std::vector<JointMove>> joint_moves(const Model& model);

// The reward of one transition, with the values that the move gives the transient variables.
[[nodiscard]] Expr with_transients(const Expr& reward, const JointMove& move, const Model& model);

// A move does not fire where a factor of its rate is 0.
[[nodiscard]] StateBox where_it_fires(const JointMove& move, const StateBox& reachable);

// Holds all reachable states.
[[nodiscard]] StateBox reachable_box(const Model& model, std::span<const double> parameters,
                                     std::span<const JointMove> moves);

// What a state of the box earns per unit of time, at most.
[[nodiscard]] Majorant earning_of(const Model& model, int structure, bool with_transitions,
                                  std::span<const JointMove> moves, const StateBox& reachable);

}  // namespace ratebound
