// Newton's method for a maximum, with derivatives from central differences.
#pragma once

#include <Eigen/Core>
#include <functional>

namespace ratebound {

// Any thread may call it. Outside its domain it is -infinity. A step of 1 in a coordinate
// should be a large one.
using Landscape = std::function<double(const Eigen::VectorXd&)>;

struct Summit {
  Eigen::VectorXd point;
  double height = 0;
  // The normal law with the same curvature has these principal axes, each a standard deviation long.
  Eigen::MatrixXd axes;
};

// It stops early at a point that `is_known`, if that is given. It starts from a point in the domain, whose
// axes may be a guess.
[[nodiscard]] Summit ascend(const Landscape& height_at, Summit here,
                            const std::function<bool(const Summit&)>& is_known = {});

}  // namespace ratebound
