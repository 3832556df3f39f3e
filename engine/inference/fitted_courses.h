// How well a model fits: what was seen over time, beside what the model expects.
//
// Where rows are exact, a row exists because something has happened, and the plain share among the rows
// would be biased. The observed shares are then those of Aalen and Johansen, "An empirical transition matrix
// for non-homogeneous Markov chains based on censored observations", 1978, with each change at the time at
// which it is seen.
#pragma once

#include <string>
#include <vector>

#include "engine/checking/solver.h"

namespace ratebound {

class Likelihood;

// Of one column: the share of each of a few values, or else the mean.
struct FittedCourse {
  using Curve = std::vector<std::pair<double, double>>;  // By the time since a unit's start.
  struct Line {
    std::string name;
    Curve observed, fitted;
  };
  std::string column;
  bool has_shares = false;
  // Whether the observed are those of Aalen and Johansen, and not means over bins of time.
  bool has_steps = false;
  std::vector<Line> lines;
};

// Throws LimitError if the model's curves cannot be found.
[[nodiscard]] std::vector<FittedCourse> fitted_courses(const Likelihood& likelihood,
                                                       std::span<const double> parameters,
                                                       SolverOptions options);

}  // namespace ratebound
