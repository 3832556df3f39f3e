// A fault tree's first events or cut sets as bars, with their spread.
#pragma once

#include "engine/study/cut_set_study.h"
#include "engine/study/importance_study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

[[nodiscard]] Svg draw_importance(const ImportanceStudy& study, const FigureLabels& labels);
[[nodiscard]] Svg draw_cut_sets(const CutSetStudy& study, const FigureLabels& labels, const Canvas& canvas);

}  // namespace ratebound
