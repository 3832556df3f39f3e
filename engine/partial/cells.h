// All reachable states of an infinite model, in finitely many boxes, the *cells*.
//
// In a cell, a variable has one small value, or lies between two powers of two, or is *large*: at least some
// threshold. Most guards are then decided, and a rate lies between two functions that are linear in the large
// variables. So a claim about infinitely many states becomes a few inequalities for each cell.
#pragma once

#include "engine/partial/joint_moves.h"

namespace ratebound {

// constant + Σ slopes[j] y[j], where y[j] >= 0 is how far a variable lies above the least value of its cell.
// A coefficient may be infinite.
struct Affine {
  double constant = 0;
  std::map<int, double> slopes;

  // Of a variable, or of kConstant.
  [[nodiscard]] double coefficient(int variable) const;
  static constexpr int kConstant = -1;
};

struct CellMove {
  struct Update {
    int variable = 0;
    Range change, after;
  };
  Affine least, most;  // Of its rate, which counts as 0 where the guard fails. No coefficient is negative.
  std::vector<Update> updates;
};

struct StateCell {
  std::vector<Range> box;  // By variable.
  std::vector<int> large;  // The variables without an upper limit.
  Range is_goal;           // A cell of goals alone has no moves, if they end the paths.
  std::vector<CellMove> moves;
};

struct Goal {
  Expr states;
  bool ends_paths = true;  // Not if a path may arrive too early, and go on.
};

// Values have cells of their own up to this many above their least.
inline constexpr double kSingleValues = 32;

// The cells that the initial states can reach, where large means `threshold` above the least
// value. That is a power of two. Nothing if the cells are too many, or a variable has no least value.
[[nodiscard]] std::optional<std::vector<StateCell>> reachable_cells(const Model& model,
                                                                    std::span<const JointMove> moves,
                                                                    const StateBox& reachable,
                                                                    const Goal& goal, double threshold);

}  // namespace ratebound
