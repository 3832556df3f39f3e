#include "engine/study/clustering.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ratebound {
namespace {

struct PlacedSample {
  std::uint64_t number = 0;
  std::vector<double> position;
  double along = 0;
};

double squared_distance(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0., std::plus<>(),
                            [](double x, double y) { return (x - y) * (x - y); });
}

void halve(std::span<PlacedSample> points) {
  if (points.size() <= kBatchSize) return;
  const auto farthest_from = [&](const std::vector<double>& origin) {
    return std::ranges::max_element(
               points, {},
               [&](const PlacedSample& point) { return squared_distance(point.position, origin); })
        ->position;
  };
  const std::vector<double> one_end = farthest_from(points[0].position), other_end = farthest_from(one_end);
  for (PlacedSample& point : points)
    point.along = squared_distance(point.position, one_end) - squared_distance(point.position, other_end);
  std::ranges::stable_sort(points, {}, &PlacedSample::along);
  const std::size_t half = (points.size() + kBatchSize - 1) / kBatchSize / 2 * kBatchSize;
  halve(points.first(half));
  halve(points.subspan(half));
}

}  // namespace

std::vector<std::uint64_t> clustered(const SampleSource& source, std::vector<std::uint64_t> samples) {
  std::vector<PlacedSample> points;
  std::vector<double> sizes(source.names().size());
  for (const std::uint64_t number : samples) {
    points.push_back({number, source.needed_values(source.sample(number))});
    for (std::size_t p = 0; p < sizes.size(); ++p)
      sizes[p] += std::abs(points.back().position[p]) / static_cast<double>(samples.size());
  }
  for (PlacedSample& point : points) {
    for (std::size_t p = 0; p < sizes.size(); ++p) point.position[p] /= sizes[p] > 0 ? sizes[p] : 1;
  }
  halve(points);
  std::ranges::transform(points, samples.begin(), &PlacedSample::number);
  return samples;
}

}  // namespace ratebound
