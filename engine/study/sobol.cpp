#include "engine/study/sobol.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace ratebound {
namespace {

// Ten fall beyond each end of an interval, which then is within a twentieth of its width.
constexpr std::size_t kResamples = 400;

// One sample's terms in the estimators, or their sums. The first and the total of each parameter come last.
enum Term : std::uint8_t { kSum, kSquares, kTermsBefore };

// Centred, since f(b) multiplies a difference, and the first index of 0.9999 would drown in noise otherwise.
// Scaled, so that no square underflows.
std::vector<double> terms_of(std::span<const double> values, std::size_t parameters) {
  const std::size_t width = parameters + 2, n = values.size() / width;
  double centre = 0, scale = 0;
  for (std::size_t i = 0; i < n; ++i)
    centre += (std::midpoint(values[i * width], values[i * width + 1]) - centre) / static_cast<double>(i + 1);
  for (const double value : values) scale = std::max(scale, std::abs(value - centre));
  std::vector<double> terms;
  for (std::size_t i = 0; i < n; ++i) {
    const auto f = [&](std::size_t column) { return (values[i * width + column] - centre) / scale; };
    terms.insert(terms.end(), {(f(0) + f(1)) / 2, (f(0) * f(0) + f(1) * f(1)) / 2});
    for (std::size_t j = 0; j < parameters; ++j) {
      const double change = f(2 + j) - f(0);
      terms.insert(terms.end(), {f(1) * change, change * change / 2});
    }
  }
  return terms;
}

// The first and the total index of each parameter, from the samples that `pick` names. A resample may
// have no variance.
template <class Pick>
std::vector<double> indices_from(std::span<const double> terms, std::size_t n, const Pick& pick) {
  std::vector<double> sums(terms.size() / n);
  for (std::size_t i = 0; i < n; ++i) {
    const double* row = &terms[pick(i) * sums.size()];
    for (std::size_t t = 0; t < sums.size(); ++t) sums[t] += row[t];
  }
  const double variation = sums[kSquares] - sums[kSum] * sums[kSum] / static_cast<double>(n);
  sums.erase(sums.begin(), sums.begin() + kTermsBefore);
  for (double& sum : sums) sum = variation > 0 ? sum / variation : 0;
  return sums;
}

}  // namespace

MeasureSensitivity sobol_indices(std::span<const double> values, std::size_t parameters, std::uint64_t seed) {
  const std::size_t n = values.size() / (parameters + 2);
  const std::vector<double> terms = terms_of(values, parameters);
  const std::vector<double> estimates = indices_from(terms, n, [](std::size_t i) { return i; });
  std::vector<std::array<double, kResamples>> resampled(estimates.size());
  for (std::size_t b = 0; b < kResamples; ++b) {
    const std::vector<double> again = indices_from(terms, n, [&](std::size_t i) {
      return std::min(n - 1, static_cast<std::size_t>(uniform_draw(seed, Stream::kPickFreeze, b * n + i, "") *
                                                      static_cast<double>(n)));
    });
    for (std::size_t t = 0; t < again.size(); ++t) resampled[t][b] = again[t];
  }
  const auto index_at = [&](std::size_t t) {
    const auto beyond = static_cast<std::size_t>(std::lround(kResamples * (1 - kSobolConfidence) / 2));
    std::ranges::sort(resampled[t]);
    return SobolIndex{estimates[t], resampled[t][beyond - 1], resampled[t][kResamples - beyond]};
  };

  MeasureSensitivity result;
  for (std::size_t j = 0; j < parameters; ++j)
    result.indices.push_back({index_at(2 * j), index_at(2 * j + 1)});
  double squares = 0, largest = 0;
  for (std::size_t at = kSquares; at < terms.size(); at += terms.size() / n) {
    squares += terms[at];
    largest = std::max(largest, terms[at]);
  }
  result.share_of_one_sample = largest / squares;
  return result;
}

}  // namespace ratebound
