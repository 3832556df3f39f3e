#include "engine/lifetime/time_integral.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include "engine/kernels/parallel_parts.h"

namespace ratebound {
namespace {

constexpr std::size_t kNodes = 15, kMiddleNode = kNodes / 2;
// A power of the time that is infinite at 0 takes a round for each halving.
constexpr int kMostRounds = 400;
// Past this many times the first panels, halving only chases noise.
constexpr std::size_t kMostGrowth = 1000;
constexpr std::size_t kCallsAtOnce = 16;  // Each holds its own sums.

struct Panel {
  double begin = 0, end = 0;

  [[nodiscard]] double middle() const { return begin + (end - begin) / 2; }
};

struct PanelSum {
  double value = 0, size = 0, error = 0;  // `size` is the integral of the absolute value.

  void add(const PanelSum& other) { *this = {value + other.value, size + other.size, error + other.error}; }
};
using Sums = std::vector<PanelSum>;  // By function.

std::size_t from_the_middle(std::size_t node) {
  return node < kMiddleNode ? kMiddleNode - node : node - kMiddleNode;
}

class Integration {
 public:
  Integration(const Integrand& integrand, std::span<const double> ends, double epsilon,
              std::size_t first_panels)
      : integrand_(integrand),
        ends_(ends),
        epsilon_(epsilon),
        first_panels_(first_panels),
        between_ends_(ends.size(), Sums(integrand.functions)) {}

  // Returns the halves of the panels that are too coarse.
  std::vector<Panel> take_round(std::span<const Panel> panels, bool is_last) {
    const std::size_t length = std::max<std::size_t>(1, integrand_.times_in_a_call / kNodes);
    std::vector<Panel> halves;
    while (!panels.empty()) {
      const std::vector<Sums> so_far = totals();
      std::vector<Call> calls;
      for (; !panels.empty() && calls.size() < kCallsAtOnce;
           panels = panels.subspan(calls.back().panels.size()))
        calls.push_back({panels.first(std::min(length, panels.size()))});
      run_each(0, calls.size(), [&](std::size_t i) { make(calls[i], so_far, is_last); });
      for (const Call& call : calls) {
        halves.insert(halves.end(), call.halves.begin(), call.halves.end());
        for (const auto& [end, sums] : call.accepted) {
          for (std::size_t f = 0; f < sums.size(); ++f) between_ends_[end][f].add(sums[f]);
        }
      }
    }
    return halves;
  }

  [[nodiscard]] std::vector<Sums> totals() const {
    std::vector<Sums> sums = between_ends_;
    for (std::size_t end = 1; end < sums.size(); ++end) {
      for (std::size_t f = 0; f < integrand_.functions; ++f) sums[end][f].add(sums[end - 1][f]);
    }
    return sums;
  }

 private:
  struct Call {
    std::span<const Panel> panels;
    std::vector<Panel> halves;
    std::vector<std::pair<std::size_t, Sums>> accepted;  // With the next end.
  };
  using Kronrod = boost::math::quadrature::gauss_kronrod<double, kNodes>;
  using Gauss = boost::math::quadrature::gauss<double, kMiddleNode>;

  // Sets the sums, and returns whether they will do. A panel may also take its share of the error of
  // all that is known.
  bool sum_up(const Panel& panel, std::span<const Estimate> values, const Sums& known, Sums& sums) const {
    bool will_do = true;
    for (std::size_t f = 0; f < sums.size(); ++f) {
      PanelSum fine;
      double coarse = 0;
      for (std::size_t node = 0; node < kNodes; ++node) {
        const std::size_t k = from_the_middle(node);
        const double half = (panel.end - panel.begin) / 2, weight = half * Kronrod::weights()[k];
        const Estimate& each = values[node * sums.size() + f];
        fine.add({weight * each.value, weight * std::abs(each.value), weight * each.error});
        if (k % 2 == 0) coarse += half * Gauss::weights()[k / 2] * each.value;
      }
      const double distance = std::abs(fine.value - coarse);
      // A function without a value gains nothing by halving.
      will_do = will_do &&
                (std::isnan(distance) ||
                 distance <= fine.error +
                                 epsilon_ / 4 *
                                     (fine.size + known[f].size / (8. * static_cast<double>(first_panels_))));
      sums[f] = {fine.value, fine.size, fine.error + distance};
    }
    return will_do;
  }

  void make(Call& call, const std::vector<Sums>& so_far, bool is_last) const {
    std::vector<double> times;
    for (const Panel& panel : call.panels) {
      for (std::size_t node = 0; node < kNodes; ++node)
        times.push_back(panel.middle() + (node < kMiddleNode ? -0.5 : 0.5) * (panel.end - panel.begin) *
                                             Kronrod::abscissa()[from_the_middle(node)]);
    }
    std::vector<Estimate> values(times.size() * integrand_.functions);
    integrand_.evaluate(times, values);
    Sums sums(integrand_.functions);
    for (std::size_t i = 0; i < call.panels.size(); ++i) {
      const Panel& panel = call.panels[i];
      const std::size_t end =
          std::ranges::lower_bound(ends_.first(ends_.size() - 1), panel.middle()) - ends_.begin();
      if (!sum_up(panel, std::span(values).subspan(i * kNodes * sums.size()), so_far[end], sums) &&
          !is_last) {
        call.halves.insert(call.halves.end(), {{panel.begin, panel.middle()}, {panel.middle(), panel.end}});
        continue;
      }
      if (call.accepted.empty() || call.accepted.back().first != end)
        call.accepted.emplace_back(end, Sums(sums.size()));
      for (std::size_t f = 0; f < sums.size(); ++f) call.accepted.back().second[f].add(sums[f]);
    }
  }

  const Integrand& integrand_;
  std::span<const double> ends_;
  double epsilon_;
  std::size_t first_panels_;
  std::vector<Sums> between_ends_;  // Of the accepted panels.
};

}  // namespace

std::vector<std::vector<Estimate>> integrate(const Integrand& integrand, std::span<const double> edges,
                                             std::span<const double> ends, double epsilon) {
  std::vector<Panel> open;
  for (std::size_t i = 1; i < edges.size(); ++i) open.push_back({edges[i - 1], edges[i]});
  Integration integration(integrand, ends, epsilon, open.size());
  for (int round = 1; !open.empty(); ++round)
    open = integration.take_round(open, round == kMostRounds || open.size() > kMostGrowth * edges.size());
  std::vector<std::vector<Estimate>> integrals;
  for (const Sums& sums : integration.totals()) {
    integrals.emplace_back();
    for (const PanelSum& sum : sums) integrals.back().push_back({sum.value, sum.error + 0x1p-40 * sum.size});
  }
  return integrals;
}

}  // namespace ratebound
