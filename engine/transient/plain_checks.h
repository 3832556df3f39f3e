// What plain.cpp leaves out to stay one page long.
#pragma once

#include <optional>
#include <string>

#include "engine/transient/plain.h"

namespace ratebound {

// Throws std::invalid_argument unless the input is as transient() asks.
void check_plain_input(const GeneratorMatrix& generator, const Eigen::RowVectorXd& initial, double epsilon,
                       double rate);

// For such input: says so if the initial distribution or a row lacks mass, beyond rounding.
[[nodiscard]] std::optional<std::string> lost_mass(const GeneratorMatrix& generator,
                                                   const Eigen::RowVectorXd& initial);

// Of one product x P. It holds whether the diagonal is taken as it stands, or as minus its
// row's other entries.
[[nodiscard]] ErrorBound plain_step_error(const Eigen::SparseMatrix<double>& step);

}  // namespace ratebound
