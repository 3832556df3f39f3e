#pragma once

#include "tools/report/frame.h"
#include "tools/report/study_statistics.h"

namespace ratebound {

// η against the complexity, a line for each confidence level and a dot for each region.
[[nodiscard]] Svg draw_eta(const Study& study, const EtaCurves& curves, const Canvas& canvas);

}  // namespace ratebound
