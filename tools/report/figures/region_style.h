// What all figures of regions share: which regions and measures they show, in which colours
// and on which axes.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/study/study.h"
#include "tools/report/figures/axis.h"
#include "tools/report/figures/frame.h"

namespace ratebound {

inline constexpr std::size_t kMaxDrawnPoints = 1000;
inline constexpr Paint kIntervalPaint{.stroke = "#007a5a", .width = 0.6, .opacity = 0.7};
inline constexpr Paint kMedianPaint{.stroke = "#c44e00", .width = 2.2};

struct Layer {
  std::size_t region = 0;  // Among the guarantees.
  Paint paint;
};

// A few distinct regions, widest first and with the stated one among them. Their shades differ by lightness,
// and so survive any colour blindness and grey print; all are light enough for samples to show.
[[nodiscard]] std::vector<Layer> choose_layers(std::span<const Guarantee> guarantees);

// Whether a measure is a number that differs between samples by more than its errors. No other gets an axis.
[[nodiscard]] bool varies(const SolvedSamples& samples, std::size_t measure);

// An axis for the values of measures. Near 1 it shows their distance from 1.
struct ValueAxis {
  Axis axis;
  bool from_one = false;

  [[nodiscard]] double place(double value) const { return from_one ? 1 - value : value; }
};

// The study must have a region, and outlive this.
class RegionStyle {
 public:
  explicit RegionStyle(const Study& study) : study_(study), layers_(choose_layers(study.guarantees)) {}

  // It covers the layers and the first `rows` samples, in all variants of these measures, so that their
  // figures compare.
  [[nodiscard]] ValueAxis axis(const std::string& label, std::span<const std::size_t> measures,
                               std::size_t rows) const;

  // Such as "91.2% band".
  [[nodiscard]] std::vector<LegendKey> keys(std::string_view noun) const;
  // The sentence that explains them.
  [[nodiscard]] std::string meaning(std::string_view noun) const;

  // Each layer, and in a page also each region's hidden outline.
  void draw(Svg& svg, const Canvas& canvas,
            const std::function<void(const Guarantee&, const Paint&)>& draw_one) const;

 private:
  const Study& study_;
  std::vector<Layer> layers_;
};

// Such as "the first 100 of 800 samples".
[[nodiscard]] std::string describe_samples(const SolvedSamples& samples, std::size_t drawn);

}  // namespace ratebound
