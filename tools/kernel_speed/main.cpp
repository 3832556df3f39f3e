// Prints, as JSON, the throughput of each kernel and the limits of this machine, for tools/bench.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <vector>

#include "engine/kernels/grouped_sweeps.h"
#include "engine/kernels/sweeps.h"
#include "engine/study/threads.h"
#include "engine/system/stopwatch.h"

namespace ratebound {
namespace {

constexpr std::uint32_t kNeighbours = 5;
constexpr double kRowBytes = kLanes * sizeof(double);

// The best of a few timings, since other work can only slow a kernel down.
double calls_per_second(const std::function<void()>& call) {
  double best = 0;
  for (int round = 0; round < 3; ++round) {
    const Stopwatch stopwatch;
    double calls = 0;
    for (; stopwatch.seconds() < 0.05; ++calls) call();
    best = std::max(best, calls / stopwatch.seconds());
  }
  return best;
}

// A walk on a ring, whose rows all have the same rates.
SparsePattern ring(std::uint32_t rows) {
  SparsePattern pattern;
  for (std::uint32_t row = 0; row < rows; ++row) {
    for (std::uint32_t j = 0; j < kNeighbours; ++j)
      pattern.entries.emplace_back((row + 1 + 7 * j * j) % rows, j);
    pattern.end_row();
  }
  return pattern;
}

// Each kernel is compared with y += a x on vectors of the same size: the plainest loop that moves such rows.
// In the cache that measures loads and arithmetic, and beyond it the memory's bandwidth.
void measure(const char* place, std::uint32_t rows, std::vector<std::string>& lines) {
  const SparsePattern pattern = ring(rows);
  const std::vector<std::uint32_t> diagonal(rows, 0);
  const GroupedMatrix grouped = group_rows(pattern, diagonal);
  const LaneVector table(kNeighbours, kLanes, 0.1), ones(1, kLanes, 1);
  LaneVector x(rows, kLanes, 1), y = x;
  const double plain_rows = rows * calls_per_second([&] { add_scaled(1e-9, x, y); });
  const bool in_memory = rows * kRowBytes > 1e8;

  const auto report = [&](const char* kernel, double products, double bytes,
                          const std::function<void()>& call) {
    const double rows_per_second = rows * calls_per_second(call);
    // y += a x moves three rows, and a product needs at least one.
    const double share = in_memory ? rows_per_second * bytes / (plain_rows * 3 * kRowBytes)
                                   : rows_per_second * products / (plain_rows * 3);
    lines.push_back(fmt::format(
        R"({{"kernel": "{}", "place": "{}", "products": {}, "limit": {}, "unit": "{}", "share": {}}})",
        kernel, place, rows_per_second * products * kLanes,
        in_memory ? plain_rows * 3 * kRowBytes : plain_rows * 3 * kLanes, in_memory ? "B/s" : "products/s",
        share));
  };
  Change change;
  report("uniformisation step", kNeighbours + 1, 3 * kRowBytes + 4 * kNeighbours,
         [&] { multiply(grouped, table, x, y); });
  report("relaxation sweep", kNeighbours + 1, 2 * kRowBytes + 8 * kNeighbours + 8, [&] {
    relax({pattern, table, diagonal, table, ones}, {0, rows}, y, change);
  });
  report("sparse dot product", kNeighbours, kRowBytes + 8 * kNeighbours,
         [&] { static_cast<void>(sparse_dot(pattern.entries, table, x)); });
}

}  // namespace
}  // namespace ratebound

int main() {
  std::vector<std::string> lines;
  ratebound::with_threads(1, [&] {
    ratebound::measure("first-level cache", 192, lines);
    ratebound::measure("memory", 2'000'000, lines);
  });
  fmt::print("[{}]\n", fmt::join(lines, ",\n"));
}
