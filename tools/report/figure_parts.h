// What all figures of regions share: the choice of regions and colours, the legend and the captions.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/svg.h"

namespace ratebound {

inline constexpr std::size_t kMaxDrawnPoints = 1000;
inline constexpr double kLegendWidth = 150;
inline constexpr double kTitleHeight = 32;
inline constexpr double kCaptionHeight = 40;

struct Layer {
  const Guarantee* guarantee = nullptr;
  Paint paint;
};

// A few distinct regions, widest first, in shades that differ by lightness and so survive any colour
// blindness and grey print. The layers point into `guarantees`, which must not be empty.
[[nodiscard]] std::vector<Layer> choose_layers(std::span<const Guarantee> guarantees);

inline constexpr Paint kIntervalPaint{.stroke = "#b34700", .width = 0.6, .opacity = 0.7};

// Where a sample is drawn: its value, or the middle of its interval.
[[nodiscard]] double drawn_value(const SolutionTable& solutions, std::size_t sample, std::size_t measure);

// The finite values that an axis for these measures has to cover: the layers and the first `samples` rows.
[[nodiscard]] std::vector<double> values_in_view(const SolutionTable& solutions, std::size_t samples,
                                                 std::span<const Layer> layers,
                                                 std::span<const std::size_t> measures);

// Such as "the first 100 of 800 samples".
[[nodiscard]] std::string describe_samples(const SolutionTable& solutions, std::size_t drawn);

// A figure with a title above, a legend beside and two lines of caption below an empty area of the given
// size, whose top left corner is (0, kTitleHeight).
[[nodiscard]] Svg framed_figure(Point size, std::string_view title, std::span<const Layer> layers,
                                std::string_view caption);

}  // namespace ratebound
