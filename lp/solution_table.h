// The solution vectors of n samples, each with m measures. An entry is an interval; an exact one has width 0.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace ratebound {

// Takes 8 bytes an entry until the first proper interval arrives, and 16 from then on.
// Entries may be infinite. NaN, a lower end above its upper, or a wrong length throws std::invalid_argument.
class SolutionTable {
 public:
  SolutionTable() = default;
  // All entries are 0.
  SolutionTable(std::size_t samples, std::size_t measures);
  // Takes over values that are laid out sample by sample. An empty `upper` means exact values.
  [[nodiscard]] static SolutionTable from_rows(std::size_t measures, std::vector<double> lower,
                                               std::vector<double> upper = {});

  [[nodiscard]] std::size_t samples() const { return samples_; }
  [[nodiscard]] std::size_t measures() const { return measures_; }
  // Whether every entry has width 0. Takes a pass over the table if it ever held an interval.
  [[nodiscard]] bool exact() const { return upper_.empty() || upper_ == lower_; }

  [[nodiscard]] std::span<const double> lower(std::size_t sample) const { return row(lower_, sample); }
  [[nodiscard]] std::span<const double> upper(std::size_t sample) const {
    return row(upper_.empty() ? lower_ : upper_, sample);
  }

  // The value, or the middle of the interval; 0 if that is the whole line.
  [[nodiscard]] double middle(std::size_t sample, std::size_t measure) const;

  // Threads may set different samples at once; for intervals, only after reserve_intervals().
  void set(std::size_t sample, std::span<const double> values) { set(sample, values, values); }
  void set(std::size_t sample, std::span<const double> lower, std::span<const double> upper);
  void reserve_intervals();

 private:
  [[nodiscard]] std::span<const double> row(const std::vector<double>& values, std::size_t sample) const {
    return std::span(values).subspan(sample * measures_, measures_);
  }

  std::size_t samples_ = 0;
  std::size_t measures_ = 0;
  std::vector<double> lower_;
  std::vector<double> upper_;  // Empty while it would equal lower_.
};

}  // namespace ratebound
