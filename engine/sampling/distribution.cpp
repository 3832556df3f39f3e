#include "engine/sampling/distribution.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/model/errors.h"
#include "engine/sampling/laws.h"

namespace ratebound {
namespace {

constexpr double kWarnedMass = 0.01;
constexpr double kLeastMass = 1e-280;  // Times the least uniform draw, still a normal double.
constexpr double kLeastUniform = 0x1p-53;
constexpr double kNormalPoint95 = 1.644854;  // To the digits with which error factors are defined.

const FamilySyntax& syntax_of(Family family) {
  return *std::ranges::find(families(), family, &FamilySyntax::family);
}

// Of an optional argument. These come in pairs of a lower and an upper bound.
double default_argument(const FamilySyntax& syntax, std::size_t position) {
  const bool is_lower = (position - syntax.required) % 2 == 0;
  if (syntax.family == Family::kNormal && is_lower) return 0;
  if (syntax.family == Family::kBeta && position < 4) return is_lower ? 0 : 1;
  return is_lower ? -HUGE_VAL : HUGE_VAL;
}

// Calls use(law, standard, actual) for a family that has a law. `standard` takes any number to the law's
// support, and `actual` takes it back.
template <class Use>
double with_law(Family family, const std::vector<double>& x, const Use& use) {
  const auto lognormal = [&](double mu, double sigma) {
    return use(
        NormalLaw(), [=](double value) { return value > 0 ? (std::log(value) - mu) / sigma : -HUGE_VAL; },
        [=](double z) { return std::exp(mu + sigma * z); });
  };
  const auto gamma = [&](double shape, double scale) {
    return use(
        GammaLaw{shape}, [=](double value) { return std::max(value / scale, 0.0); },
        [=](double z) { return scale * z; });
  };
  const auto stretched = [&](const auto& law, double lower, double upper) {
    return use(
        law, [=](double value) { return std::clamp((value - lower) / (upper - lower), 0.0, 1.0); },
        [=](double z) { return std::lerp(lower, upper, z); });
  };
  switch (family) {
    case Family::kLognormal: return lognormal(x[0], x[1]);
    case Family::kLognormalByMedian:
    case Family::kLognormalByMean: {
      const double sigma = std::log(x[1]) / kNormalPoint95;
      return lognormal(std::log(x[0]) - (family == Family::kLognormalByMean ? sigma * sigma / 2 : 0), sigma);
    }
    case Family::kGamma: return gamma(x[0], x[1]);
    case Family::kGammaByRate: return gamma(x[0], 1 / x[1]);
    case Family::kEvents: return gamma(x[0] + 0.5, 1 / x[1]);
    case Family::kBeta: return stretched(BetaLaw{x[0], x[1]}, x[2], x[3]);
    case Family::kTrials: return stretched(BetaLaw{x[0] + 0.5, x[1] - x[0] + 0.5}, 0, 1);
    case Family::kTriangular: return stretched(TriangularLaw{(x[1] - x[0]) / (x[2] - x[0])}, x[0], x[2]);
    default:
      return use(
          NormalLaw(), [&](double value) { return (value - x[0]) / x[1]; },
          [&](double z) { return x[0] + x[1] * z; });
  }
}

bool is_truncated(Family family, const std::vector<double>& x) {
  return family == Family::kNormal || x[x.size() - 2] > -HUGE_VAL || x.back() < HUGE_VAL;
}

// The probability of at most this count.
double poisson_up_to(double mean, double count) {
  return count < 0 ? 0 : std::isinf(count) ? 1 : special::gamma_q(std::floor(count) + 1, mean);
}

// The least count within the bounds that has at least this share of their mass up to it.
double poisson_quantile(const std::vector<double>& x, double p) {
  double low = std::max(std::ceil(x[1]), 0.),
         high = std::min(std::floor(x[2]), std::ceil(x[0] + 10 * std::sqrt(x[0]) + 40));
  const double wanted = std::lerp(poisson_up_to(x[0], low - 1), poisson_up_to(x[0], x[2]), p);
  while (low < high) {
    const double middle = std::floor((low + high) / 2);
    poisson_up_to(x[0], middle) >= wanted ? high = middle : low = middle + 1;
  }
  return low;
}

double family_quantile(Family family, const std::vector<double>& x, double p) {
  if (family == Family::kConstant) return x[0];
  if (family == Family::kIntegers) return std::min(x[0] + std::floor(p * (x[1] - x[0] + 1)), x[1]);
  if (family == Family::kPoisson) return poisson_quantile(x, p);
  if (family == Family::kUniform) return std::lerp(x[0], x[1], p);
  if (family == Family::kLogUniform)
    return std::clamp(std::exp(std::lerp(std::log(x[0]), std::log(x[1]), p)), x[0], x[1]);
  return with_law(family, x, [&](const auto& law, const auto& standard, const auto& actual) {
    if (!is_truncated(family, x)) return actual(law.with_below(p));
    const double lower = x[x.size() - 2], upper = x.back();
    const double value = actual(quantile_between(law, standard(lower), standard(upper), p));
    // Rounding must not reach a bound: a rate of exactly 0 would change the chain.
    const double inside = std::max(value, std::nextafter(lower, upper));
    const bool overflows = std::isinf(value) && value == upper && family != Family::kNormal;
    return overflows ? value : std::min(inside, std::nextafter(upper, lower));
  });
}

// Checks a family's arguments x. Each test is written so that NaN fails it.
struct ArgumentCheck {
  const FamilySyntax& syntax;
  const std::vector<double>& x;

  void require(bool holds, std::size_t i, std::string_view expectation) const {
    if (holds) return;
    throw InputError(
        fmt::format("{}: {} is {}, but must be {}", syntax.name, syntax.arguments[i], x[i], expectation));
  }
  void positive(std::size_t i) const { require(x[i] > 0, i, "positive"); }
  void below(std::size_t i, std::size_t j) const {
    require(x[i] < x[j], i, fmt::format("below {} = {}", syntax.arguments[j], x[j]));
  }
  void at_most(std::size_t i, std::size_t j) const {
    require(x[i] <= x[j], i, fmt::format("at most {} = {}", syntax.arguments[j], x[j]));
  }

  void bounds_leave_mass() const {
    const std::size_t lower = x.size() - 2, upper = x.size() - 1;
    below(lower, upper);
    if (!is_truncated(syntax.family, x)) return;
    double mass = 0;
    try {
      mass = with_law(syntax.family, x, [&](const auto& law, const auto& standard, const auto& /*actual*/) {
        return mass_between(law, standard(x[lower]), standard(x[upper]));
      });
    } catch (const std::exception& error) {  // Boost gives up on extreme shapes.
      throw InputError(
          fmt::format("{}: cannot be truncated with these arguments: {}", syntax.name, error.what()));
    }
    if (mass > kLeastMass) return;
    require(syntax.family != Family::kNormal, 0,
            fmt::format("nearer to ({}, {}), where draws must lie", x[lower], x[upper]));
    throw InputError(fmt::format("{}: next to none of it lies in ({}, {}); widen {} and {}", syntax.name,
                                 x[lower], x[upper], syntax.arguments[lower], syntax.arguments[upper]));
  }

  void run() const {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const bool may_be_infinite = i >= syntax.required && i + 2 >= x.size();
      require(may_be_infinite ? !std::isnan(x[i]) : std::isfinite(x[i]), i, "a finite number");
    }
    switch (syntax.family) {
      case Family::kLogUniform: positive(0); [[fallthrough]];
      case Family::kUniform: return at_most(0, 1);
      case Family::kIntegers:
        for (const std::size_t i : {0U, 1U})
          require(x[i] == std::floor(x[i]) && std::abs(x[i]) < 0x1p50, i, "a whole number");
        return at_most(0, 1);
      case Family::kPoisson:
        require(x[0] > 0 && x[0] <= 1e9, 0, "positive, and at most a billion");
        return require(poisson_up_to(x[0], x[2]) - poisson_up_to(x[0], std::ceil(x[1]) - 1) > 1e-6, 0,
                       "nearer to its bounds");
      case Family::kConstant: at_most(1, 0); return at_most(0, 2);
      case Family::kBeta: below(2, 3); [[fallthrough]];
      case Family::kGamma:
      case Family::kGammaByRate: positive(0); [[fallthrough]];
      case Family::kNormal:
      case Family::kLognormal: positive(1); break;
      case Family::kLognormalByMedian:
      case Family::kLognormalByMean:
        positive(0);
        require(x[1] > 1, 1, "above 1: it is the 95% point divided by the median");
        break;
      case Family::kTrials: at_most(0, 1); [[fallthrough]];
      case Family::kEvents:
        require(x[0] >= 0, 0, "at least 0");
        positive(1);
        break;
      case Family::kTriangular:
        below(0, 2);
        at_most(0, 1);
        at_most(1, 2);
        break;
    }
    bounds_leave_mass();
  }
};

}  // namespace

// A small positive mu would be an odd way to say "about 1". An error factor is above 1, and a sigma of 2 puts
// a factor of 700 between the 5% and the 95% point.
bool is_unlikely_logarithm(double mu, double sigma) {
  return mu > 0 && (mu < 0.01 || (sigma > 1 && mu <= 0.1) || sigma >= 2);
}

std::span<const FamilySyntax> families() {
  static const std::vector<FamilySyntax> all = {
      {Family::kNormal, "normal", {"mean", "std", "lb", "ub"}, 2, 4},
      {Family::kUniform, "uniform", {"lb", "ub"}, 2, 2},
      {Family::kLognormal, "lognormal", {"mu", "sigma", "lb", "ub"}, 2, 2},
      {Family::kLogUniform, "loguniform", {"lb", "ub"}, 2, 2},
      {Family::kGamma, "gamma", {"shape", "scale", "lb", "ub"}, 2, 2},
      {Family::kBeta, "beta", {"alpha", "beta", "lb", "ub", "cut_lb", "cut_ub"}, 2, 4},
      {Family::kTriangular, "triangular", {"lb", "mode", "ub", "cut_lb", "cut_ub"}, 3, 3},
      {Family::kConstant, "constant", {"value", "lb", "ub"}, 1, 1},
      {Family::kLognormalByMedian, "lognormal", {"median", "ef", "lb", "ub"}, 2, 0},
      {Family::kLognormalByMean, "lognormal", {"mean", "ef", "lb", "ub"}, 2, 0},
      {Family::kGammaByRate, "gamma", {"shape", "rate", "lb", "ub"}, 2, 1},
      {Family::kEvents, "events", {"k", "exposure", "lb", "ub"}, 2, 2},
      {Family::kTrials, "trials", {"k", "n", "lb", "ub"}, 2, 2},
      {Family::kIntegers, "integers", {"lb", "ub"}, 2, 2},
      {Family::kPoisson, "poisson", {"mean", "lb", "ub"}, 1, 1},
  };
  return all;
}

Distribution::Distribution(Family family, const std::vector<std::optional<double>>& arguments, bool inverse)
    : family_(family) {
  const FamilySyntax& syntax = syntax_of(family);
  if (arguments.size() > syntax.arguments.size()) {
    throw InputError(fmt::format("{} takes at most {} arguments", syntax.name, syntax.arguments.size()));
  }
  for (std::size_t i = 0; i < syntax.arguments.size(); ++i) {
    const bool is_given = i < arguments.size() && arguments[i];
    if (!is_given && i < syntax.required) {
      throw InputError(fmt::format("{} needs a value for '{}'", syntax.name, syntax.arguments[i]));
    }
    if (!is_given && family == Family::kNormal && i == 2) default_lower_ = true;
    arguments_.push_back(is_given ? *arguments[i] : default_argument(syntax, i));
  }
  ArgumentCheck{syntax, arguments_}.run();
  if (inverse) *this = reciprocal();
}

Distribution Distribution::normal(double mean, double deviation, std::optional<double> lower,
                                  std::optional<double> upper) {
  return {Family::kNormal, {mean, deviation, lower, upper}};
}

Distribution Distribution::uniform(double lower, double upper) { return {Family::kUniform, {lower, upper}}; }

Distribution Distribution::lognormal(double mu, double sigma) { return {Family::kLognormal, {mu, sigma}}; }

Distribution Distribution::loguniform(double lower, double upper) {
  return {Family::kLogUniform, {lower, upper}};
}

Distribution Distribution::gamma(double shape, double scale) { return {Family::kGamma, {shape, scale}}; }

Distribution Distribution::beta(double alpha, double beta, double lower, double upper) {
  return {Family::kBeta, {alpha, beta, lower, upper}};
}

Distribution Distribution::triangular(double lower, double mode, double upper) {
  return {Family::kTriangular, {lower, mode, upper}};
}

Distribution Distribution::constant(double value) { return {Family::kConstant, {value}}; }

Distribution Distribution::lognormal_by_median(double median, double error_factor) {
  return {Family::kLognormalByMedian, {median, error_factor}};
}

Distribution Distribution::lognormal_by_mean(double mean, double error_factor) {
  return {Family::kLognormalByMean, {mean, error_factor}};
}

Distribution Distribution::gamma_by_rate(double shape, double rate) {
  return {Family::kGammaByRate, {shape, rate}};
}

Distribution Distribution::events(double count, double exposure) {
  return {Family::kEvents, {count, exposure}};
}

Distribution Distribution::trials(double count, double total) { return {Family::kTrials, {count, total}}; }

Distribution Distribution::from_quantile(Quantile quantile, std::string description) {
  if (!quantile) throw InputError(description + ": the quantile function is empty");
  Distribution distribution = uniform(0, 1);
  distribution.custom_ = std::make_shared<const Custom>(Custom{std::move(quantile), std::move(description)});
  return distribution;
}

Distribution Distribution::reciprocal() const {
  if (family_ == Family::kConstant && arguments_[0] == 0) throw InputError("0 has no reciprocal");
  Distribution result = *this;
  result.inverse_ = !inverse_;
  return result;
}

Distribution Distribution::truncated(double lower, double upper) const {
  if (custom_) throw InputError(custom_->description + ": truncate it within its quantile function");
  std::vector<std::optional<double>> arguments(arguments_.begin(), arguments_.end());
  const std::size_t first = arguments.size() - 2;
  arguments[first] = std::max(lower, arguments_[first]);
  arguments.back() = std::min(upper, arguments_.back());
  return {family_, arguments, inverse_};
}

double Distribution::quantile(double probability) const {
  if (!inverse_) return draw(probability);
  // The reciprocal reverses the order of the negative draws, and that of the positive ones.
  const Distribution plain = reciprocal();
  double negative = 0;  // Their share.
  if (plain.draw(kLeastUniform) < 0) {
    for (double step = 0.5; step >= kLeastUniform; step /= 2)
      negative += plain.draw(negative + step) < 0 ? step : 0;
  }
  const double uniform = negative - probability + (probability < negative ? 0 : 1);
  return draw(std::clamp(uniform, kLeastUniform, 1 - kLeastUniform));
}

bool Distribution::is_certain() const {
  const bool is_interval =
      family_ == Family::kUniform || family_ == Family::kLogUniform || family_ == Family::kIntegers;
  return family_ == Family::kConstant || (is_interval && arguments_[0] == arguments_[1]);
}

bool Distribution::is_whole() const {
  return !inverse_ && (family_ == Family::kIntegers || family_ == Family::kPoisson ||
                       (family_ == Family::kConstant && arguments_[0] == std::floor(arguments_[0])));
}

double Distribution::log_weight(double value) const {
  return family_ == Family::kPoisson ? value * std::log(arguments_[0]) - special::lgamma(value + 1) : 0;
}

double Distribution::draw(double uniform) const {
  const auto oriented = [&](double value) { return inverse_ ? 1 / value : value; };
  if (custom_) return oriented(custom_->quantile(uniform));
  try {
    return oriented(family_quantile(family_, arguments_, uniform));
  } catch (const std::exception& error) {  // Boost gives up on extreme shapes.
    throw LimitError(
        fmt::format("cannot compute the {} quantile of {}: {}", uniform, description(), error.what()));
  }
}

std::string Distribution::description() const {
  if (custom_) return (inverse_ ? "1/" : "") + custom_->description;
  const FamilySyntax& syntax = syntax_of(family_);
  std::string text = fmt::format("{}{}(", inverse_ ? "1/" : "", syntax.name);
  for (std::size_t i = 0; i < arguments_.size(); ++i) {
    const bool own_lower = family_ == Family::kNormal && i == 2 && !default_lower_;
    if (i >= syntax.required && !own_lower && arguments_[i] == default_argument(syntax, i)) continue;
    if (i > 0) text += ", ";
    if (i >= std::min(syntax.required, syntax.positional)) text += fmt::format("{}=", syntax.arguments[i]);
    text += fmt::format("{}", arguments_[i]);
  }
  return text + ")";
}

std::optional<std::string> Distribution::warning() const {
  if (family_ == Family::kLognormal && is_unlikely_logarithm(arguments_[0], arguments_[1])) {
    return fmt::format(
        "{0} takes mu and sigma of the logarithm, which puts the median at {1:.4g}; for a mean and an error "
        "factor, write lognormal(mean={2}, ef={3})",
        description(), std::exp(arguments_[0]), arguments_[0], arguments_[1]);
  }
  if (!default_lower_) return std::nullopt;
  const double cut = NormalLaw::below(-arguments_[0] / arguments_[1]);
  if (cut <= kWarnedMass) return std::nullopt;
  return fmt::format(
      "{} is truncated to positive values, which cuts off {:.1f}% of it; give lb to confirm or change this",
      description(), 100 * cut);
}

}  // namespace ratebound
