// What independent draws say about their expectation.
#pragma once

namespace ratebound {

// The count, the mean and the sum of squared deviations, updated as by Chan, Golub and LeVeque, "Algorithms
// for computing the sample variance", 1983.
struct RunningMoments {
  double count = 0, mean = 0, squares = 0;

  void add(double value) { add({1, value, 0}); }
  void add(const RunningMoments& other);
};

// The expectation is within these distances of the mean, except with probability `miss`.

// For draws from a range of this width: Theorem 4 of Maurer and Pontil, "Empirical Bernstein bounds and
// sample variance penalization", 2009, on both sides.
[[nodiscard]] double bernstein_radius(const RunningMoments& draws, double width, double miss);

// Student's interval. It is only as true as the mean is normal: a rare, huge value can defeat it.
[[nodiscard]] double normal_radius(const RunningMoments& draws, double miss);

}  // namespace ratebound
