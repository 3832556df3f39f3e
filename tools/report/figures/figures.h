// Which figures a study gets.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

struct Figure {
  std::string file_name;
  std::string svg;
};

using Drawing = std::function<Svg(const Canvas&)>;

// Past so many of a kind, the rest are left out with a notice.
inline constexpr std::size_t kMaxFiguresOfAKind = 12;

// KIND.svg, KIND-2.svg and so on.
[[nodiscard]] std::string figure_file_name(std::string_view kind, std::size_t index);

// bands.svg, bands-2.svg, ... for each curve, and boxes.svg, boxes-2.svg, ... for the other measures
// that vary, four to a figure. A forecast adds distribution.svg, ... Their size does not grow with the
// number of samples.
[[nodiscard]] std::vector<Figure> draw_figures(const Study& study, const FigureLabels& labels = {},
                                               const Notify& receiver = {});

// For the report: the same curves, and a histogram for each other measure. They refer to the arguments.
[[nodiscard]] std::vector<Drawing> page_drawings(const Study& study, const FigureLabels& labels);

// Every name that draw_figures() can give.
[[nodiscard]] std::vector<std::string> possible_figure_names();

}  // namespace ratebound
