#include "tools/report/figures/plot.h"

#include <algorithm>
#include <cmath>

#include "tools/report/text/text_table.h"

namespace ratebound {
namespace {

constexpr double kCharacterWidth = 6.6;  // A generous mean at the font size of labels.
constexpr double kTickFontSize = 11;
constexpr double kInvisible = 0.15;  // Pixels.
constexpr Paint kGrid{.stroke = "#e6e6e6", .width = 0.6};
constexpr Paint kFrame{.stroke = "#333", .width = 0.8};

double widest_label(std::span<const Tick> ticks) {
  std::size_t characters = 0;
  for (const Tick& tick : ticks) characters = std::max(characters, characters_in(tick.label));
  return kCharacterWidth * characters;
}

double tick_length(const Tick& tick) { return tick.label.empty() ? 2 : 4; }

std::string fit_label(const Axis& axis, double pixels) {
  return abridge(axis.label, static_cast<std::size_t>(pixels / kCharacterWidth));
}

// Ramer, Douglas and Peucker's simplification. Appends what it keeps of all points but the first.
void simplify(std::span<const Point> points, std::vector<Point>& kept) {
  const Point from = points.front();
  const Point chord{points.back().x - from.x, points.back().y - from.y};
  std::size_t farthest = 0;
  double largest = kInvisible * std::hypot(chord.x, chord.y);
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    const double area = std::abs(chord.x * (points[i].y - from.y) - chord.y * (points[i].x - from.x));
    if (area > largest) {
      largest = area;
      farthest = i;
    }
  }
  if (farthest == 0) return kept.push_back(points.back());
  simplify(points.first(farthest + 1), kept);
  simplify(points.subspan(farthest), kept);
}

}  // namespace

Plot::Plot(Svg& svg, Point top_left, Point bottom_right, Axis x, Axis y)
    : svg_(svg),
      x_(std::move(x)),
      y_(std::move(y)),
      right_(bottom_right.x - 24),
      top_(top_left.y + 6),
      bottom_(bottom_right.y - 42) {
  const std::vector<Tick> y_ticks = y_.ticks(static_cast<int>((bottom_ - top_) / 50));
  left_ = top_left.x + (y_.label.empty() ? 16 : 30) + std::max(widest_label(y_ticks), 4 * kCharacterWidth);
  draw_y_axis(y_ticks, top_left.x + 14);
  draw_x_axis();
  svg_.rectangle({left_, top_}, {right_, bottom_}, kFrame);
}

void Plot::curve(std::span<const Point> points, const Paint& paint) {
  if (points.empty()) return;
  const std::vector<Point> pixels = to_pixels(points);
  std::vector<Point> kept{pixels.front()};
  simplify(pixels, kept);
  svg_.line(kept, paint);
}

void Plot::area(std::span<const Point> outline, const Paint& paint) {
  svg_.polygon(to_pixels(outline), paint);
}

void Plot::box(Point low, Point high, const Paint& paint) {
  svg_.rectangle(to_pixel(low), to_pixel(high), paint);
}

void Plot::scatter(std::span<const Point> points, const Paint& paint) { svg_.dots(to_pixels(points), paint); }

void Plot::label(Point beside, std::string_view text, std::string_view anchor) {
  const Point pixel = to_pixel(beside);
  svg_.text({pixel.x + (anchor == "end" ? -5 : 5), pixel.y + 4}, text, {.anchor = anchor});
}

void Plot::tip(Point low, Point high, std::span<const std::string> lines) {
  std::string text;
  for (const std::string& line : lines) text += (text.empty() ? "" : "&#10;") + escape_xml(line);
  svg_.group(R"(pointer-events="all" data-tip=")" + text + '"', [&] { box(low, high, {}); });
}

Point Plot::to_pixel(Point point) const {
  return {std::lerp(left_, right_, x_.fraction(point.x)), std::lerp(bottom_, top_, y_.fraction(point.y))};
}

std::vector<Point> Plot::to_pixels(std::span<const Point> points) const {
  std::vector<Point> pixels(points.size());
  std::ranges::transform(points, pixels.begin(), [this](Point point) { return to_pixel(point); });
  return pixels;
}

void Plot::draw_x_axis() {
  const double width = right_ - left_;
  const double room_for_label = std::max(70.0, 1.6 * widest_label(x_.ticks(5)));
  for (const Tick& tick : x_.ticks(std::max(1, static_cast<int>(width / room_for_label)))) {
    const double x = to_pixel({tick.value, y_.low}).x;
    svg_.line(std::array{Point{x, bottom_}, Point{x, bottom_ + tick_length(tick)}}, kFrame);
    if (tick.label.empty()) continue;
    svg_.line(std::array{Point{x, top_}, Point{x, bottom_}}, kGrid);
    svg_.text({x, bottom_ + 17}, tick.label, {.anchor = "middle", .size = kTickFontSize});
  }
  svg_.text({left_ + width / 2, bottom_ + 35}, fit_label(x_, width), {.anchor = "middle"});
}

void Plot::draw_y_axis(std::span<const Tick> ticks, double label_x) {
  for (const Tick& tick : ticks) {
    const double y = to_pixel({x_.low, tick.value}).y;
    svg_.line(std::array{Point{left_ - tick_length(tick), y}, Point{left_, y}}, kFrame);
    if (tick.label.empty()) continue;
    if (y_.categories.empty()) svg_.line(std::array{Point{left_, y}, Point{right_, y}}, kGrid);
    svg_.text({left_ - 7, y + 4}, tick.label, {.anchor = "end", .size = kTickFontSize});
  }
  svg_.text({label_x, (top_ + bottom_) / 2}, fit_label(y_, bottom_ - top_),
            {.anchor = "middle", .upwards = true});
}

}  // namespace ratebound
