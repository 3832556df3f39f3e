// Which figures a study gets.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/study/study.h"

namespace ratebound {

struct Figure {
  std::string file_name;
  std::string svg;
};

// The measures of each curve, by ascending time, in the order of their first measures.
[[nodiscard]] std::vector<std::vector<std::size_t>> find_curves(const SolvedSamples& samples);

// bands.svg, bands-2.svg, ... for each curve, and boxes.svg, boxes-2.svg, ... for the other measures, four to
// a figure. Their size does not grow with the number of samples. Past a dozen of a kind, the rest are left
// out with a notice.
[[nodiscard]] std::vector<Figure> draw_figures(const Study& study, const Notify& receiver = {});

// Every name that draw_figures() can give.
[[nodiscard]] std::vector<std::string> possible_figure_names();

}  // namespace ratebound
