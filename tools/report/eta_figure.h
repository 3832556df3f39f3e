#pragma once

#include <string>

#include "tools/report/study_statistics.h"

namespace ratebound {

// η against the complexity, a line for each confidence level and a dot for each region.
[[nodiscard]] std::string draw_eta(const Study& study, const EtaCurves& curves);

}  // namespace ratebound
