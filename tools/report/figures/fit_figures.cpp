#include "tools/report/figures/fit_figures.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "tools/report/figures/plot.h"
#include "tools/report/text/curves.h"
#include "tools/report/text/fit_text.h"
#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

constexpr Paint kPosteriorPaint{.fill = kLineColours[0], .stroke = "#fff", .width = 0.6, .opacity = 0.8};
constexpr Paint kPriorPaint{.stroke = kLineColours[1], .width = 2};
constexpr Paint kMaximumPaint{.stroke = "#000", .width = 1.4, .dashes = "5 3"};
constexpr Paint kDrawPaint{.stroke = kLineColours[0], .width = 3.5, .opacity = 0.45};
constexpr std::size_t kMostShownDraws = 2000;

std::vector<Point> points_on(const FittedCourse::Curve& curve, bool as_steps) {
  std::vector<Point> points;
  for (const auto& [time, value] : curve) {
    if (as_steps && !points.empty()) points.push_back({time, points.back().y});
    points.push_back({time, value});
  }
  return points;
}

Svg draw_fitted(const FittedCourse& course, const FigureLabels& labels, const Canvas& canvas) {
  const auto fitted_paint = [](std::string_view colour) { return Paint{.stroke = colour, .width = 2}; };
  const auto observed_paint = [&](std::string_view colour) {
    return course.has_steps ? Paint{.stroke = colour, .width = 1.4, .dashes = "3 2"}
                            : Paint{.stroke = colour, .width = 6};
  };
  const std::string_view neutral = course.has_shares ? "#555" : kLineColours[0];
  std::vector<LegendKey> keys{{LegendKey::Mark::kLine, "fitted", fitted_paint(neutral)},
                              {course.has_steps ? LegendKey::Mark::kLine : LegendKey::Mark::kDot, "observed",
                               observed_paint(neutral)}};
  std::vector<double> values;
  for (std::size_t i = 0; i < course.lines.size(); ++i) {
    const auto& [name, observed, fitted] = course.lines[i];
    if (course.has_shares) keys.push_back({LegendKey::Mark::kArea, name, {.fill = kLineColours[i]}});
    for (const FittedCourse::Curve* curve : {&observed, &fitted})
      std::ranges::transform(*curve, std::back_inserter(values), &std::pair<double, double>::second);
  }
  Frame frame = framed_figure(
      canvas.width, canvas.plot_height(),
      figure_title("Observed and fitted: " + course.column, labels, canvas), keys,
      fmt::format("The model's {} at the posterior's mode, from the units' start. {}",
                  course.has_shares ? "shares" : "mean",
                  course.has_steps ? "The observed shares allow for units that leave the "
                                     "study, and count a change when it is seen, so they lag "
                                     "where it is seen only at the next visit. If units leave at their last "
                                     "visit, but ends are known after it, late shares overstate the ends."
                                   : "Each dot is the mean of the rows around its time; one "
                                     "unit's rows may well lie on one side."));
  const auto [least, most] = std::ranges::minmax(values);
  const double margin = most > least ? 0.05 * (most - least) : 1;
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + canvas.plot_height()},
            {time_axis_label(labels), 0, 1.02 * course.lines[0].fitted.back().first},
            {course.has_shares ? "share of the units" : course.column, least - margin, most + margin});
  for (std::size_t i = 0; i < course.lines.size(); ++i) {
    plot.curve(points_on(course.lines[i].fitted, false), fitted_paint(kLineColours[i]));
    const std::vector<Point> observed = points_on(course.lines[i].observed, course.has_steps);
    course.has_steps ? plot.curve(observed, observed_paint(kLineColours[i]))
                     : plot.scatter(observed, observed_paint(kLineColours[i]));
  }
  return std::move(frame.svg);
}

double probability_below(const Distribution& distribution, double value) {
  double probability = 0.5;
  for (double step = 0.25; step > 1e-10; step /= 2)
    probability += distribution.quantile(probability) < value ? step : -step;
  return probability;
}

// It leaves out the farthest draws, which would squeeze all others.
Axis axis_of_draws(const ParameterEstimate& estimate, std::vector<double> draws) {
  std::ranges::sort(draws);
  const double low = draws[draws.size() / 500], high = draws[draws.size() - 1 - draws.size() / 500];
  if (estimate.prior && estimate.prior->is_whole()) return {estimate.name, low - 1.5, high + 1.5};
  const double margin = high > low ? 0.1 * (high - low) : std::abs(low) / 2 + 1e-300;
  return {estimate.name, low >= 0 ? std::max(0., low - margin) : low - margin, high + margin};
}

Svg draw_posterior(const Fit& fit, std::size_t parameter, const FigureLabels& labels, const Canvas& canvas) {
  const ParameterEstimate& estimate = fit.estimates[parameter];
  const std::vector<double> draws = fit.draws_of(parameter);
  const Axis x = axis_of_draws(estimate, draws);
  const double bins = estimate.prior && estimate.prior->is_whole()
                          ? x.high - x.low
                          : std::round(std::clamp(3 * std::cbrt(draws.size()), 12., 50.));
  const auto edge = [&](double bin) { return x.value_at(bin / bins); };
  std::vector<double> shares(static_cast<std::size_t>(bins));
  for (const double draw : draws) {
    if (x.low <= draw && draw < x.high)
      shares[static_cast<std::size_t>(std::min(bins - 1, bins * x.fraction(draw)))] +=
          1 / static_cast<double>(draws.size());
  }
  const auto below = [&](double value) {
    return estimate.prior ? probability_below(*estimate.prior, value) : std::sqrt(value / x.high);
  };
  const double scale = estimate.prior ? 1 : 0.3 / (below(x.high) - below(x.low));
  std::vector<Point> prior(shares.size());
  double top = std::ranges::max(shares);
  for (std::size_t i = 0; i < prior.size(); ++i) {
    const auto bin = static_cast<double>(i);
    prior[i] = {edge(bin + 0.5), scale * (below(edge(bin + 1)) - below(edge(bin)))};
    top = std::max(top, prior[i].y);
  }
  const double height = 0.6 * canvas.plot_height();
  const std::array keys{
      LegendKey{LegendKey::Mark::kArea, "posterior", kPosteriorPaint},
      LegendKey{LegendKey::Mark::kLine, estimate.prior ? "prior" : "shape of the prior", kPriorPaint},
      LegendKey{LegendKey::Mark::kLine, "maximum of the likelihood", kMaximumPaint}};
  Frame frame = framed_figure(canvas.width, height,
                              figure_title("Prior and posterior of " + estimate.name, labels, canvas), keys,
                              fmt::format("{} of {}. Where the bars follow the prior, the data say little.",
                                          counted(draws.size(), "draw"), estimate.name));
  Plot plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + height}, x,
            {"probability of a bin", 0, 1.08 * top});
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const auto bin = static_cast<double>(i);
    if (shares[i] > 0) plot.box({edge(bin), 0}, {edge(bin + 1), shares[i]}, kPosteriorPaint);
  }
  plot.curve(prior, kPriorPaint);
  if (x.low <= estimate.value && estimate.value <= x.high)
    plot.curve(std::array{Point{estimate.value, 0}, Point{estimate.value, 1.08 * top}}, kMaximumPaint);
  return std::move(frame.svg);
}

Svg draw_pair(const Fit& fit, std::size_t first, std::size_t second, const FigureLabels& labels,
              const Canvas& canvas) {
  const std::vector<double> across = fit.draws_of(first), up = fit.draws_of(second);
  const Axis x = axis_of_draws(fit.estimates[first], across), y = axis_of_draws(fit.estimates[second], up);
  std::vector<Point> points;
  for (std::size_t i = 0; i < std::min(across.size(), kMostShownDraws); ++i) {
    if (x.low <= across[i] && across[i] <= x.high && y.low <= up[i] && up[i] <= y.high)
      points.push_back({across[i], up[i]});
  }
  Frame frame = framed_figure(
      canvas.width, canvas.plot_height(),
      figure_title(fmt::format("Draws of {} and {}", x.label, y.label), labels, canvas), {},
      fmt::format("The most correlated pair: {:.2f}, by ranks.", fit.correlations[first][second]));
  Plot(frame.svg, {0, frame.top}, {canvas.width, frame.top + canvas.plot_height()}, x, y)
      .scatter(points, kDrawPaint);
  return std::move(frame.svg);
}

}  // namespace

FitDrawings fit_drawings(const Fit& fit, const FigureLabels& labels) {
  FitDrawings all;
  for (const FittedCourse& course : fit.courses)
    all[0].emplace_back([&](const Canvas& canvas) { return draw_fitted(course, labels, canvas); });
  for (std::size_t i = 0; i < fit.draws.names.size(); ++i)
    all[1].emplace_back([&, i](const Canvas& canvas) { return draw_posterior(fit, i, labels, canvas); });
  if (const auto pairs = pairs_by_correlation(fit); !pairs.empty())
    all[2].emplace_back([&, pair = pairs[0]](const Canvas& canvas) {
      return draw_pair(fit, pair.first, pair.second, labels, canvas);
    });
  return all;
}

}  // namespace ratebound
