// The importance of a fault tree's events: for the terminal, as a table and as a figure.
#pragma once

#include "engine/study/importance_study.h"
#include "tools/report/frame.h"

namespace ratebound {

[[nodiscard]] std::string importance_text(const ImportanceStudy& study);
[[nodiscard]] std::string importance_csv(const ImportanceStudy& study);
[[nodiscard]] Svg draw_importance(const ImportanceStudy& study, const FigureLabels& labels);

}  // namespace ratebound
