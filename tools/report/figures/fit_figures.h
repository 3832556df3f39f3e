// The figures of a fit.
#pragma once

#include "engine/inference/fit.h"
#include "tools/report/figures/figures.h"

namespace ratebound {

// The observed beside the fitted for each column; the prior beside the posterior for each parameter; and the
// draws of the most correlated pair.
inline constexpr std::array kKindsOfFitFigures{"fitted", "posterior", "pair"};
using FitDrawings = std::array<std::vector<Drawing>, kKindsOfFitFigures.size()>;

// They refer to the arguments.
[[nodiscard]] FitDrawings fit_drawings(const Fit& fit, const FigureLabels& labels);

}  // namespace ratebound
