// What every figure has around its plots: a title and a legend above, and a caption that is not drawn.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "tools/report/figures/svg.h"
#include "tools/report/text/figure_labels.h"

namespace ratebound {

// From the palette of Okabe and Ito, whose colours differ under every common colour blindness.
inline constexpr std::array<std::string_view, 7> kLineColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                              "#e69f00", "#56b4e9", "#000000"};

// A figure is laid out for its width, so that its text is never scaled down.
struct Canvas {
  double width = 680;
  bool is_in_page = false;  // It then has tips, and outlines that the page's script shows.
  bool is_alone = false;    // Whether it is the study's only figure.

  [[nodiscard]] double plot_height() const { return width < 500 ? 270 : 360; }
};

struct LegendKey {
  enum class Mark { kArea, kLine, kDot } mark = Mark::kLine;
  std::string text;
  Paint paint;
};

struct Frame {
  Svg svg;
  double top = 0;  // Of the empty area.
};

// With an empty area of this height below the legend.
[[nodiscard]] Frame framed_figure(double width, double height, std::string_view title,
                                  std::span<const LegendKey> keys, std::string caption);

// The user's title for a figure that is alone; among several, that and the figure's `subject`.
[[nodiscard]] std::string figure_title(const std::string& subject, const FigureLabels& labels,
                                       const Canvas& canvas);

}  // namespace ratebound
