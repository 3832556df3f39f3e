// One panel of a figure: two axes, and marks given in the data's coordinates.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "tools/report/axis.h"
#include "tools/report/svg.h"

namespace ratebound {

// From the palette of Okabe and Ito, whose colours differ under every common colour blindness.
inline constexpr std::array<std::string_view, 7> kLineColours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                              "#e69f00", "#56b4e9", "#000000"};

// One entry of a legend of lines that starts at `corner`.
void draw_line_key(Svg& svg, Point corner, std::size_t position, std::string_view text, const Paint& paint);

class Plot {
 public:
  // Draws the axes, their labels and a grid into the given rectangle of `svg`, which must outlive the plot.
  Plot(Svg& svg, Point top_left, Point bottom_right, Axis x, Axis y);

  void curve(std::span<const Point> points, const Paint& paint);  // Leaves out points that do not show.
  void area(std::span<const Point> outline, const Paint& paint);
  void box(Point low, Point high, const Paint& paint);
  void scatter(std::span<const Point> points, const Paint& paint);

 private:
  [[nodiscard]] Point to_pixel(Point point) const;
  [[nodiscard]] std::vector<Point> to_pixels(std::span<const Point> points) const;
  void draw_x_axis();
  void draw_y_axis(std::span<const Tick> ticks, double label_x);

  Svg& svg_;
  Axis x_, y_;
  double left_ = 0;  // The frame, in pixels.
  double right_, top_, bottom_;
};

}  // namespace ratebound
