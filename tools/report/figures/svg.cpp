#include "tools/report/figures/svg.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>
#include <iterator>

namespace ratebound {
namespace {

// With one decimal. A figure has tens of thousands of these, and fmt's exact rounding would be
// most of its time.
void append_coordinate(std::string& text, double value) {
  constexpr double kFarOutside = 1e9;
  if (!(std::abs(value) < kFarOutside)) {
    text += fmt::format("{:.1f}", value);
    return;
  }
  const long tenths = std::lround(10 * value);
  std::array<char, 16> digits{'-'};
  char* end = std::to_chars(digits.data() + (tenths < 0 ? 1 : 0), digits.data() + digits.size() - 2,
                            std::labs(tenths) / 10)
                  .ptr;
  *end++ = '.';
  *end++ = static_cast<char>('0' + std::labs(tenths) % 10);
  text.append(digits.data(), end - digits.data());
}

std::string path_data(std::span<const Point> points) {
  std::string data;
  for (const Point& point : points) {
    data += data.empty() ? 'M' : ' ';
    append_coordinate(data, point.x);
    data += ',';
    append_coordinate(data, point.y);
  }
  return data;
}

}  // namespace

std::string with_warning(std::string document, std::string_view text) {
  return document.insert(
      document.rfind("</svg>"),
      fmt::format(R"(<text x="4" y="9" font-size="10" fill="#b00020">{}</text>)", escape_xml(text)));
}

Svg::Svg(double width, double height, std::string_view title, std::string caption)
    : caption_(std::move(caption)),
      body_(fmt::format(
          R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" )"
          R"(viewBox="0 0 {0} {1}" font-family="Helvetica, Arial, sans-serif" role="img" aria-label="{2}">)"
          "\n<desc>{3}</desc>\n",
          width, height, escape_xml(title), escape_xml(caption_))) {
  rectangle({0, 0}, {width, height}, {.fill = "#fff"});
}

void Svg::group(std::string_view attributes, const std::function<void()>& draw) {
  body_ += fmt::format("<g {}>", attributes);
  draw();
  body_ += "</g>\n";
}

void Svg::line(std::span<const Point> points, const Paint& paint) { path(path_data(points), paint); }

void Svg::polygon(std::span<const Point> points, const Paint& paint) { path(path_data(points) + 'z', paint); }

void Svg::rectangle(Point corner, Point opposite, const Paint& paint) {
  polygon(std::array{corner, Point{opposite.x, corner.y}, opposite, Point{corner.x, opposite.y}}, paint);
}

// A short stroke with round caps takes a third of the bytes of a <circle>.
void Svg::dots(std::span<const Point> centres, const Paint& paint) {
  std::string data;
  for (const Point& centre : centres) {
    fmt::format_to(std::back_inserter(data), "M{:.1f},{:.1f}h.1", centre.x, centre.y);
  }
  path(data, paint, R"( stroke-linecap="round")");
}

void Svg::text(Point anchor, std::string_view text, const TextStyle& style) {
  body_ += fmt::format(
      R"svg(<text transform="translate({:.1f},{:.1f}){}" font-size="{}" text-anchor="{}"{}>{}</text>)svg"
      "\n",
      anchor.x, anchor.y, style.upwards ? " rotate(-90)" : "", style.size, style.anchor,
      style.bold ? R"( font-weight="bold")" : "", escape_xml(text));
}

void Svg::path(std::string_view data, const Paint& paint, std::string_view more_attributes) {
  body_ += fmt::format(R"(<path d="{}" fill="{}")", data, paint.fill);
  if (paint.stroke != "none")
    body_ += fmt::format(R"( stroke="{}" stroke-width="{}")", paint.stroke, paint.width);
  if (!paint.dashes.empty()) body_ += fmt::format(R"( stroke-dasharray="{}")", paint.dashes);
  if (paint.opacity < 1) body_ += fmt::format(R"( opacity="{}")", paint.opacity);
  body_ += fmt::format("{}/>\n", more_attributes);
}

}  // namespace ratebound
