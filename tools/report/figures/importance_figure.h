// The criticality of a fault tree's first events, with its spread.
#pragma once

#include "engine/study/importance_study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

[[nodiscard]] Svg draw_importance(const ImportanceStudy& study, const FigureLabels& labels);

}  // namespace ratebound
