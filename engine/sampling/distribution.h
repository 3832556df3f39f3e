// The distribution of one parameter.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ratebound {

enum class Family {
  kNormal,
  kUniform,
  kLognormal,
  kLogUniform,
  kGamma,
  kBeta,
  kTriangular,
  kConstant,
  kLognormalByMedian,
  kLognormalByMean,
  kGammaByRate,
  kEvents,
  kTrials,
  kIntegers,
  kPoisson,
};

// How users write a family. Several may share a name; the first of them is the usual one.
struct FamilySyntax {
  Family family;
  std::string_view name;
  std::vector<std::string_view> arguments;  // In order. These are also the columns of a table.
  std::size_t required;                     // The leading arguments that must be given.
  std::size_t positional = 0;               // The leading arguments that need not be named.
};

//   normal(mean, std, lb = 0, ub = inf)   truncated to (lb, ub)      uniform(lb, ub)
//   lognormal(mu, sigma)                  of the logarithm           loguniform(lb, ub)
//   lognormal(median or mean, ef)         ef is 95% point / median   triangular(lb, mode, ub)
//   gamma(shape, scale or rate)                                      constant(value)
//   beta(alpha, beta, lb = 0, ub = 1)     stretched onto (lb, ub)
//   events(k, exposure)                   gamma(k + 1/2, rate = exposure), the posterior under Jeffreys's prior
//   trials(k, n)                          beta(k + 1/2, n - k + 1/2), likewise
//   integers(lb, ub)                      each equally likely        poisson(mean)
//
// The last two arguments of every family are bounds on its draws. Where not shown, they are optional and
// truncate it; they are called lb and ub, or cut_lb and cut_ub if those names are taken.
[[nodiscard]] std::span<const FamilySyntax> families();

class Distribution {
 public:
  // Arguments as in families(); optional ones may be empty or left off. With `inverse`, a draw is the
  // reciprocal of the family's. Throws InputError, which quotes the bad value but knows no place.
  Distribution(Family family, const std::vector<std::optional<double>>& arguments, bool inverse = false);

  // The same by name.
  [[nodiscard]] static Distribution normal(double mean, double deviation, std::optional<double> lower = {},
                                           std::optional<double> upper = {});
  [[nodiscard]] static Distribution uniform(double lower, double upper);
  [[nodiscard]] static Distribution lognormal(double mu, double sigma);
  [[nodiscard]] static Distribution loguniform(double lower, double upper);
  [[nodiscard]] static Distribution gamma(double shape, double scale);
  [[nodiscard]] static Distribution beta(double alpha, double beta, double lower = 0, double upper = 1);
  [[nodiscard]] static Distribution triangular(double lower, double mode, double upper);
  [[nodiscard]] static Distribution constant(double value);
  [[nodiscard]] static Distribution lognormal_by_median(double median, double error_factor);
  [[nodiscard]] static Distribution lognormal_by_mean(double mean, double error_factor);
  [[nodiscard]] static Distribution gamma_by_rate(double shape, double rate);
  [[nodiscard]] static Distribution events(double count, double exposure);
  [[nodiscard]] static Distribution trials(double count, double total);

  // Any distribution, by its inverse distribution function on (0, 1). Several threads may call that at once,
  // and it must give the same value for the same argument. What it throws reaches the caller of the study.
  // The result equals only its own copies.
  using Quantile = std::function<double(double probability)>;
  [[nodiscard]] static Distribution from_quantile(Quantile quantile, std::string description = "custom");

  // That of 1/X, as for a rate whose mean time has this distribution.
  [[nodiscard]] Distribution reciprocal() const;

  // The same, given that the family's draw lies between these bounds, either of which may be infinite. They
  // apply before any reciprocal. Throws InputError if next to nothing is left, or after from_quantile().
  [[nodiscard]] Distribution truncated(double lower, double upper) const;

  // The value that a draw stays below with this probability, which must lie in (0, 1).
  [[nodiscard]] double quantile(double probability) const;

  // Whether it is a family whose draws are all the same.
  [[nodiscard]] bool is_certain() const;

  // Whether it is a family whose draws are whole numbers.
  [[nodiscard]] bool is_whole() const;
  // Of such a family: the logarithm of the probability of a value within its bounds, up to a constant.
  [[nodiscard]] double log_weight(double value) const;

  // Maps a uniform number in (0, 1) to a draw: the family's quantile, or its reciprocal.
  [[nodiscard]] double draw(double uniform) const;

  // Such as "normal(0.05, 0.002)" or "1/uniform(2, 3)". A family's parses back to an equal distribution,
  // unless is_unlikely_logarithm.
  [[nodiscard]] std::string description() const;

  // Set if a normal with no `lb` of its own loses over 1% of its mass by being kept positive, or if the
  // mu and sigma of a lognormal look like a mean and an error factor.
  [[nodiscard]] std::optional<std::string> warning() const;

  bool operator==(const Distribution&) const = default;

 private:
  struct Custom {
    Quantile quantile;
    std::string description;
  };

  Family family_;
  std::vector<double> arguments_;  // With the defaults filled in.
  bool inverse_ = false;
  bool default_lower_ = false;            // A normal whose `lb` was not given.
  std::shared_ptr<const Custom> custom_;  // If set, it takes the place of the family.
};

// Whether a lognormal's mu and sigma look like values of the parameter itself, such as a mean and an error
// factor. Readers refuse those unless they are named.
[[nodiscard]] bool is_unlikely_logarithm(double mu, double sigma);

struct ParameterDistribution {
  std::string name;
  Distribution distribution;
  std::string place;  // Where it was given, such as "parameters.csv:3:1", for messages. May be empty.
};

}  // namespace ratebound
