// A minimal SVG writer. Coordinates are pixels from the top left corner.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "tools/report/text/text_table.h"

namespace ratebound {

struct Point {
  double x = 0;
  double y = 0;
};

struct Paint {
  std::string_view fill = "none";
  std::string_view stroke = "none";
  double width = 1;
  double opacity = 1;
  std::string_view dashes;  // The lengths of a dash and a gap.
};

struct TextStyle {
  std::string_view anchor = "start";  // Or "middle", "end".
  double size = 12;
  bool bold = false;
  bool upwards = false;
};

// A finished figure with a line of red text along its top edge.
[[nodiscard]] std::string with_warning(std::string document, std::string_view text);

class Svg {
 public:
  // The caption is not drawn; a file holds it as its description.
  Svg(double width, double height, std::string_view title, std::string caption);

  // Around what `draw` adds. The attributes must be safe XML.
  void group(std::string_view attributes, const std::function<void()>& draw);

  void line(std::span<const Point> points, const Paint& paint);
  void polygon(std::span<const Point> points, const Paint& paint);
  void rectangle(Point corner, Point opposite, const Paint& paint);
  void dots(std::span<const Point> centres, const Paint& paint);  // Of the stroke's colour and width.
  void text(Point anchor, std::string_view text, const TextStyle& style = {});

  [[nodiscard]] const std::string& caption() const { return caption_; }
  [[nodiscard]] std::string document() const { return body_ + "</svg>\n"; }

 private:
  void path(std::string_view data, const Paint& paint, std::string_view more_attributes = "");

  std::string caption_, body_;
};

}  // namespace ratebound
