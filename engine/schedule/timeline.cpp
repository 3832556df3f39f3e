#include "engine/schedule/timeline.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "engine/model/evaluation.h"
#include "engine/model/limits.h"
#include "engine/schedule/pieces.h"
#include "engine/system/infinity.h"

namespace ratebound {
namespace {

constexpr std::size_t kRememberedPieces = 1024;
// Far beyond rounding, and yet no time to speak of.
constexpr double kClearlyLater = 1 + 1e-9, kClearlyPositive = 1e-100;

std::span<const ProfileRow>::iterator first_row_after(std::span<const ProfileRow> rows, double time) {
  return std::ranges::upper_bound(rows, just_after(time), {}, &ProfileRow::time);
}

}  // namespace

Timeline::Timeline(const Schedule& schedule, std::span<const Expr> shapes, std::span<const double> parameters)
    : schedule_(schedule) {
  const auto with_numbers = [&](const Expr& expr) {
    return rewrite(expr, [&](const Expr& part) -> Expr {
      if (part->op == Op::kParameter) return literal(parameters[part->index], Type::kReal, part->where);
      return part->op == Op::kProfile ? profiles_[part->index] : part->has_parameter ? nullptr : part;
    });
  };
  for (const auto& [action, period, times, where] : schedule.actions) {
    Instants& own = instants_.emplace_back(Instants{period ? evaluate(*with_numbers(period), {}) : 0});
    if (period && !(own.period > 0))
      throw InputError(period->where, fmt::format("a period must be positive, but this is {}", own.period));
    for (const Expr& time : times) {
      if (!(own.times.emplace_back(evaluate(*with_numbers(time), {})) >= 0))
        throw InputError(time->where,
                         fmt::format("a time must not be negative, but this is {}", own.times.back()));
    }
    std::ranges::sort(own.times);
    std::erase(own.times, kInfinity);
    if (own.times.empty() || std::isinf(own.period)) own.period = 0;
  }
  for (const Profile& profile : schedule.profiles)
    profiles_.push_back(profile.factor ? with_numbers(profile.factor)
                                       : reference(Op::kVariable, 1 + static_cast<int>(profiles_.size()),
                                                   Type::kReal, profile.constant));
  for (const Expr& shape : shapes) shapes_.push_back(with_numbers(shape));
  repetition_ = find_repetition();
}

double Timeline::first_from(const Instants& instants, double time) {
  const auto& [period, times] = instants;
  if (period == 0 || time <= times[0]) {
    const auto found = std::ranges::lower_bound(times, time);
    return found == times.end() ? kInfinity : *found;
  }
  const double count = std::floor((time - times[0]) / period), instant = times[0] + count * period;
  return instant >= time ? instant : times[0] + (count + 1) * period;
}

bool Timeline::fires(std::size_t entry, double time) const {
  return !is_before(time, first_from(instants_[entry], time * (1 - kTimeResolution)));
}

double Timeline::next_instant(double time) const {
  double next = kInfinity;
  for (const Instants& each : instants_)
    next = std::min(next, first_from(each, std::nextafter(just_after(time), kInfinity)));
  return next;
}

double Timeline::most_instants(int action, double time) const {
  double count = 0;
  for (std::size_t i = 0; i < instants_.size(); ++i) {
    const auto& [period, times] = instants_[i];
    if (schedule_.actions[i].action != action || times.empty() || times[0] > time) continue;
    count += period > 0 ? 1 + (time - times[0]) / period
                        : static_cast<double>(std::ranges::upper_bound(times, time) - times.begin());
  }
  return count;
}

std::vector<double> Timeline::variables_at(double time) const {
  std::vector<double> variables{time};
  for (const Profile& profile : schedule_.profiles) {
    const std::span<const ProfileRow> rows = profile.rows ? *profile.rows : std::span<const ProfileRow>();
    const auto later = first_row_after(rows, time);
    variables.push_back(later == rows.begin() ? 1 : std::prev(later)->factor);
  }
  return variables;
}

Piece Timeline::piece_over(double time, double latest) const {
  const std::vector<double> variables = variables_at(time);
  PieceFinder finder(time, latest, variables);
  const auto checked = [&](const Expr& function, const Location& where, const auto& name) {
    Expr smooth = finder.smooth(function);
    const int sign = finder.sign_of(smooth);
    if (sign < 0 || (is_literal(smooth) && !std::isfinite(smooth->number)))
      throw InputError(
          where, fmt::format("{} {} {} time {:.9g}", name(), sign < 0 ? "is negative" : "has no finite value",
                             time == latest ? "at" : "after", time));
    return sign == 0 ? literal(0) : smooth;
  };
  for (std::size_t i = 0; i < profiles_.size(); ++i) {
    const Profile& profile = schedule_.profiles[i];
    checked(profiles_[i], profile.where,
            [&] { return fmt::format("the profile of '{}'", profile.constant); });
  }
  Piece piece;
  for (const Expr& shape : shapes_)
    piece.shapes.push_back(checked(shape, profiles_.empty() ? Location{} : schedule_.profiles[0].where,
                                   [] { return "a rate that follows a profile"; }));
  piece.end = finder.end();
  return piece;
}

std::vector<double> Timeline::shapes_at(double time) const {
  std::vector<double> values;
  for (const Expr& shape : piece_over(time, time).shapes)
    values.push_back(evaluate(*shape, std::array{time}));
  return values;
}

std::shared_ptr<const Piece> Timeline::piece_at(double time, double latest) {
  if (const auto later = pieces_.upper_bound(just_after(time));
      later != pieces_.begin() && is_before(time, std::prev(later)->second->end))
    return std::prev(later)->second;
  for (const Profile& profile : schedule_.profiles) {
    const std::span<const ProfileRow> rows = profile.rows ? *profile.rows : std::span<const ProfileRow>();
    if (const auto later = first_row_after(rows, time); later != rows.end())
      latest = std::min(latest, later->time);
  }
  if (pieces_.size() >= kRememberedPieces) pieces_.clear();
  return pieces_[time] = std::make_shared<const Piece>(piece_over(time, latest));
}

std::optional<Repetition> Timeline::find_repetition() {
  std::optional<Repetition> all = Repetition{};
  const auto add = [&](const std::optional<Repetition>& part) {
    all = all && part ? joint(*all, *part) : std::nullopt;
  };
  // A shape repeats with the profiles in it.
  for (const Profile& profile : schedule_.profiles) {
    const std::optional<Repetition> own =
        profile.rows ? Repetition{profile.rows->back().time} : repetition_of(profiles_[periods_.size()]);
    periods_.push_back(own ? own->period : 0);
    add(own);
  }
  for (const auto& [period, times] : instants_) {
    if (!times.empty())
      add(Repetition{period > 0 ? times[0] : times.back() * kClearlyLater + kClearlyPositive, period});
  }
  const auto periodic = std::ranges::find_if(instants_, [](const Instants& each) { return each.period > 0; });
  if (all && periodic != instants_.end()) all->onset = first_from(*periodic, all->onset);
  return all;
}

void Timeline::check_length(double time) const {
  double instants = 0;
  const auto add = [&](double first, double period, const Location& where) {
    if (period > 0 && (instants += std::max(0., time - first) / period) > kMaxInstants)
      throw LimitError(
          fmt::format("{}: up to time {:.9g} the schedule has {:.2g} instants, over the limit of {:.0f}",
                      to_string(where), time, instants, kMaxInstants));
  };
  for (std::size_t i = 0; i < instants_.size(); ++i)
    add(first_from(instants_[i], 0), instants_[i].period, schedule_.actions[i].where);
  for (std::size_t i = 0; i < profiles_.size(); ++i) add(0, periods_[i], schedule_.profiles[i].where);
}

}  // namespace ratebound
