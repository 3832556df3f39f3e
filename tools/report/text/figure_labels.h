// The user's own words for the figures and the report.
#pragma once

#include <string>
#include <vector>

namespace ratebound {

// Each may be empty.
struct FigureLabels {
  std::string title, x_label, y_label, time_unit;
  std::vector<std::string> properties;  // Each measure as written, for a curve whose labels do not name it.
};

}  // namespace ratebound
