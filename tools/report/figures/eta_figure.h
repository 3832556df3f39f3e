#pragma once

#include "tools/report/figures/frame.h"
#include "tools/report/figures/study_statistics.h"

namespace ratebound {

// A wanted eta has no complexity to draw it over, and dependent draws have no eta.
[[nodiscard]] inline bool has_eta_figure(const Study& study) {
  return !study.pilots && study.samples.give_guarantees();
}

// η against the complexity, a line for each confidence level and a dot for each region.
[[nodiscard]] Svg draw_eta(const Study& study, const EtaCurves& curves, const Canvas& canvas);

}  // namespace ratebound
