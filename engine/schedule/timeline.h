// A schedule for one sample: when its actions fire, and what its functions of the time are in between.
#pragma once

#include <map>
#include <span>

#include "engine/model/schedule.h"
#include "engine/schedule/repetition.h"

namespace ratebound {

// A time in which no function jumps or kinks.
struct Piece {
  double end = 0;
  std::vector<Expr> shapes;  // Each is smooth as in taylor.h, and not negative. A constant one is a literal.

  [[nodiscard]] bool is_constant() const {
    return std::ranges::all_of(shapes, [](const Expr& each) { return is_literal(each); });
  }
};

// For one thread, since it remembers its pieces.
class Timeline {
 public:
  // The `shapes` are expressions over the parameters and the profiles. The schedule must outlive this. Throws
  // InputError for a period that is not positive, and for a negative time.
  Timeline(const Schedule& schedule, std::span<const Expr> shapes, std::span<const double> parameters);

  // Whether this entry of Schedule::actions fires at the time.
  [[nodiscard]] bool fires(std::size_t entry, double time) const;
  // The first later instant of any action, or infinity.
  [[nodiscard]] double next_instant(double time) const;
  // At least how often the action fires before this time.
  [[nodiscard]] double most_instants(int action, double time) const;
  // It ends at `latest` or before. Throws InputError if a profile or shape is negative or has no value there.
  [[nodiscard]] std::shared_ptr<const Piece> piece_at(double time, double latest);
  // The shapes' values at exactly this time. Throws likewise.
  [[nodiscard]] std::vector<double> shapes_at(double time) const;

  // The onset is an instant if a periodic action has any, and later than each action that fires only once.
  // Nothing if the schedule neither ends nor repeats.
  [[nodiscard]] const std::optional<Repetition>& repetition() const { return repetition_; }
  // Throws LimitError if the instants and periods up to this time are over kMaxInstants.
  void check_length(double time) const;

 private:
  struct Instants {
    double period = 0;
    std::vector<double> times;  // Ascending.
  };

  [[nodiscard]] static double first_from(const Instants& instants, double time);
  [[nodiscard]] std::vector<double> variables_at(double time) const;
  [[nodiscard]] Piece piece_over(double time, double latest) const;
  [[nodiscard]] std::optional<Repetition> find_repetition();

  const Schedule& schedule_;
  std::vector<Instants> instants_;
  // Variable 0 is the time, and variable 1 + i the factor of profile i if that is a table.
  std::vector<Expr> profiles_, shapes_;
  std::vector<double> periods_;  // Of the profiles, or 0.
  std::optional<Repetition> repetition_;
  std::map<double, std::shared_ptr<const Piece>> pieces_;  // By their first time.
};

}  // namespace ratebound
