// A mixture of Student's laws with four degrees of freedom, which is fitted to a posterior. Their tails fall
// as a power, and so lie above those of the posterior in its coordinates.
//
// It adapts by the weighted moments of its own draws (Cappé, Douc, Guillin, Marin and Robert, "Adaptive
// importance sampling in general mixture classes", 2008), and gains a component where it is furthest below
// the posterior (Raftery and Bao, "Estimating and projecting trends in HIV/AIDS generalized epidemics using
// incremental mixture importance sampling", 2010).
#pragma once

#include "engine/inference/modes.h"

namespace ratebound {

// The uniform numbers of one draw, which depend on its key alone.
class UniformSequence {
 public:
  explicit UniformSequence(std::uint64_t key) : key_(key) {}
  double next() { return uniform_of(random_word(key_, count_++)); }

 private:
  std::uint64_t key_, count_ = 0;
};

class Proposal {
 public:
  explicit Proposal(std::span<const PosteriorMode> modes);

  [[nodiscard]] BlockPoint draw(UniformSequence& random) const;
  // Up to a constant that all proposals share.
  [[nodiscard]] double log_density(const BlockPoint& point) const;

  // The points are its own draws, and their weights add up to 1.
  void adapt(std::span<const BlockPoint> points, std::span<const double> weights, const BlockPoint& worst);

 private:
  struct Component {
    std::size_t stratum = 0;
    double share = 0;
    Eigen::VectorXd centre;
    Eigen::MatrixXd root;   // The Cholesky factor of its scale.
    bool is_guard = false;  // A wide one, which never adapts.
    double log_height = 0;

    [[nodiscard]] double log_density(const BlockPoint& point) const;  // Times its share.
  };

  void set_shares();

  std::vector<Component> components_;
};

}  // namespace ratebound
