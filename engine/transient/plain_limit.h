// Where the chain of plain.h is in the long run: the p with p Q = 0.
#pragma once

#include <optional>

#include "engine/transient/plain.h"

namespace ratebound {

struct PlainLimit {
  Eigen::RowVectorXd probabilities;
  double error = 0;  // Proved, for the sum over any set of states.
};

// The rows of the generator sum to 0. A chain with several closed classes needs `initial`. Throws
// std::invalid_argument for any other input, as transient() does, and LimitError if epsilon is not reached.
[[nodiscard]] PlainLimit stationary(const GeneratorMatrix& generator,
                                    const std::optional<Eigen::RowVectorXd>& initial, double epsilon,
                                    const Monitor& monitor = {});

}  // namespace ratebound
