#include "tools/report/figures/frame.h"

#include "tools/report/text/text_table.h"

namespace ratebound {
namespace {

// In pixels. The widths are generous means for Helvetica.
constexpr double kFrameMargin = 12, kTitleLine = 18, kTitleLetter = 7.8, kKeyLine = 19, kKeyLetter = 6.4,
                 kKeyMark = 24;
constexpr std::size_t kTitleLines = 3;

void draw_key(Svg& svg, Point at, const LegendKey& key, std::string_view text) {
  if (key.mark == LegendKey::Mark::kArea) svg.rectangle({at.x, at.y - 10}, {at.x + 18, at.y + 2}, key.paint);
  if (key.mark == LegendKey::Mark::kLine)
    svg.line(std::array<Point, 2>{{{at.x, at.y - 4}, {at.x + 18, at.y - 4}}}, key.paint);
  if (key.mark == LegendKey::Mark::kDot) svg.dots(std::array<Point, 1>{{{at.x + 12, at.y - 4}}}, key.paint);
  svg.text({at.x + kKeyMark, at.y}, text);
}

}  // namespace

Frame framed_figure(double width, double height, std::string_view title, std::span<const LegendKey> keys,
                    std::string caption) {
  const double room = width - 2 * kFrameMargin;
  const auto title_letters = static_cast<std::size_t>(room / kTitleLetter);
  const std::vector<std::string> lines =
      wrap(abridge(title, (kTitleLines - 1) * title_letters + title_letters / 2), title_letters);
  const double below_title = 4 + kTitleLine * static_cast<double>(lines.size());

  std::vector<std::pair<Point, std::string>> places;
  Point next{kFrameMargin, below_title + kKeyLine};
  for (const LegendKey& key : keys) {
    std::string text = abridge(key.text, static_cast<std::size_t>((room - kKeyMark) / kKeyLetter));
    const double needed = kKeyMark + kKeyLetter * static_cast<double>(characters_in(text));
    if (next.x > kFrameMargin && next.x + needed > width - kFrameMargin)
      next = {kFrameMargin, next.y + kKeyLine};
    places.emplace_back(next, std::move(text));
    next.x += needed + 18;
  }

  const double top = (keys.empty() ? below_title : next.y) + 8;
  Frame frame{Svg(width, top + height, title, std::move(caption)), top};
  for (std::size_t i = 0; i < lines.size(); ++i)
    frame.svg.text({kFrameMargin, 4 + kTitleLine * static_cast<double>(i + 1)}, lines[i],
                   {.size = 14, .bold = true});
  for (std::size_t i = 0; i < keys.size(); ++i)
    draw_key(frame.svg, places[i].first, keys[i], places[i].second);
  return frame;
}

std::string figure_title(const std::string& subject, const FigureLabels& labels, const Canvas& canvas) {
  if (labels.title.empty() || canvas.is_in_page) return subject;  // The page has the title as its heading.
  return canvas.is_alone ? labels.title : labels.title + ": " + subject;
}

}  // namespace ratebound
