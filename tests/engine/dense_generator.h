// The chains of small_chains.h as dense matrices in long double, for Eigen to solve.
#pragma once

#include <Eigen/Dense>
#include <random>

#include "tests/engine/small_chains.h"

namespace ratebound {

using DenseGenerator = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
using DenseColumn = Eigen::Vector<long double, Eigen::Dynamic>;

inline DenseGenerator dense_generator(StateId states,
                                      const std::vector<SmallChain::Transition>& transitions) {
  DenseGenerator generator = DenseGenerator::Zero(states, states);
  for (const auto& [from, to, rate] : transitions) {
    generator(from, to) += rate;
    generator(from, from) -= rate;
  }
  return generator;
}

inline DenseColumn dense_lane(const LaneVector& vector, std::size_t lane = 0) {
  return DenseColumn::NullaryExpr(static_cast<Eigen::Index>(vector.rows()),
                                  [&](Eigen::Index row) { return vector[row][lane]; });
}

// A ring with random chords. The rates are multiples of 1/64, so each lane's are exact too.
inline std::vector<SmallChain::Transition> random_ring(StateId states, unsigned seed) {
  std::mt19937 random(seed);
  const auto rate = [&] { return static_cast<double>(1 + random() % 128) / 64; };
  std::vector<SmallChain::Transition> transitions;
  for (StateId from = 0; from < states; ++from) {
    for (StateId to = 0; to < states; ++to) {
      if (to == (from + 1) % states || (to != from && random() % states < 2))
        transitions.emplace_back(from, to, rate());
    }
  }
  return transitions;
}

}  // namespace ratebound
