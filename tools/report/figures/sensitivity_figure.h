// Sobol indices: as lines over a curve, and as bars for a single measure.
#pragma once

#include <vector>

#include "engine/study/sensitivity.h"
#include "tools/report/figures/figures.h"

namespace ratebound {

// At most kMaxFiguresOfAKind. They refer to the arguments.
[[nodiscard]] std::vector<Drawing> sensitivity_drawings(const Sensitivity& sensitivity,
                                                        const FigureLabels& labels);

}  // namespace ratebound
