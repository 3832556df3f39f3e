// Finds the value at which a requirement changes, from its margins at values of the search's own choice.
//
// A grid over the range shows where it changes. That bracket is then narrowed by inverse quadratic
// interpolation where it is safe, and else by halving (Chandrupatla, "A new hybrid quadratic/bisection
// algorithm for finding the zero of a nonlinear function without using derivatives", 1997). Only a margin
// whose sign is certain moves an end, so the bracket is the error.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/checking/estimate.h"
#include "engine/model/range.h"

namespace ratebound {

// Positive where the requirement holds, and negative where it fails.
struct Margin {
  double value = 0;
  Range range{0, 0};
  Evidence evidence = Evidence::kProved;
  double total = value;  // Of all its comparisons. It shows a trend where the tightest of them has none.

  [[nodiscard]] bool is_decided() const { return range.low > 0 || range.high < 0; }
};

class LimitSearch {
 public:
  // `name` stands for the requirement in errors.
  LimitSearch(const Range& range, const Accuracy& accuracy, std::string name);

  // The values to try next. There are none once the search has ended.
  [[nodiscard]] const std::vector<double>& wanted() const { return wanted_; }
  // How often the margins have turned out to need more digits.
  [[nodiscard]] std::size_t refinements() const { return refinements_; }
  // The margins at those values. Throws InputError if the requirement changes several times, or does not
  // depend on the value.
  void take(std::span<const Margin> margins);

  // It is infinite if the change lies beyond the range.
  [[nodiscard]] Estimate limit() const;
  [[nodiscard]] bool holds_below() const { return holds_below_; }

 private:
  struct Trial {
    double at = 0, margin = 0;
  };

  void take_grid(std::span<const Margin> margins);
  void look_beyond(std::span<const Margin> margins);
  void narrow(const Trial& trial);
  void choose_next();

  Accuracy accuracy_;
  std::string name_;
  std::vector<double> wanted_;
  std::size_t refinements_ = 0;
  bool has_bracket_ = false, holds_below_ = true, is_widened_ = false;
  Trial newest_, opposite_, former_;  // The first two are the bracket.
  Evidence evidence_ = Evidence::kProved;
};

}  // namespace ratebound
