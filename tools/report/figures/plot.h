// One panel of a figure: two axes, and marks given in the data's coordinates.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "tools/report/figures/axis.h"
#include "tools/report/figures/svg.h"

namespace ratebound {

class Plot {
 public:
  // Draws the axes, their labels and a grid into the given rectangle of `svg`, which must outlive the plot.
  Plot(Svg& svg, Point top_left, Point bottom_right, Axis x, Axis y);

  void curve(std::span<const Point> points, const Paint& paint);  // Leaves out points that do not show.
  void area(std::span<const Point> outline, const Paint& paint);
  void box(Point low, Point high, const Paint& paint);
  void scatter(std::span<const Point> points, const Paint& paint);
  void label(Point beside, std::string_view text, std::string_view anchor);
  void tip(Point low, Point high,
           std::span<const std::string> lines);  // For a pointer over this box, in the report.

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
