#include "tools/job/job_log.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ratebound {
namespace {

constexpr std::size_t kBarWidth = 20;

std::string duration_text(double seconds) {
  constexpr double kDay = 86'400;
  if (seconds > 2 * kDay) return fmt::format("{:.3g} days", seconds / kDay);
  const auto whole = std::llround(std::ceil(seconds));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole % 3600 / 60);
}

std::string with_flags(std::string_view message) {
  return spell_options(message, [](Option option, std::string_view value) {
    std::string flag = fmt::format("--{}", name_of(option));
    std::ranges::replace(flag, '_', '-');
    return value.empty() ? flag : fmt::format("{} {}", flag, value);
  });
}

}  // namespace

Failure failure_of(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    return {with_flags(error.what()), true};
  } catch (const std::filesystem::filesystem_error& error) {
    return {error.path1().string() + ": " + error.code().message(), true};
  } catch (const std::bad_alloc&) {
    return {"out of memory; fewer --threads or samples need less"};
  } catch (const std::exception& error) {
    return {with_flags(error.what())};
  }
}

std::string progress_line(std::size_t done, std::size_t total, double elapsed_seconds) {
  std::string line = fmt::format("[{:-<{}}] {:3}%  {}/{} samples", std::string(kBarWidth * done / total, '#'),
                                 kBarWidth, 100 * done / total, done, total);
  if (done > 0) line += fmt::format(", {} left", duration_text(elapsed_seconds * (total - done) / done));
  return line;
}

void JobLog::notice(const std::string& text, Notice::About about) {
  const auto held = lock();
  if (noticed_.insert(text).second) show_notice(notices_.emplace_back(Notice{with_flags(text), about}).text);
}

Notices JobLog::notices() {
  const auto held = lock();
  return notices_;
}

void JobLog::progress(std::size_t done, std::size_t total) {
  const auto held = lock();
  done_ = done;
  total_ = total;
  if (done == 0) solving_ = Stopwatch();
  if (done == total) activity_ = {"working"};
  show_progress(done, total, solving_.seconds());
}

void JobLog::activity(const Activity& activity) {
  if (const std::unique_lock held(mutex_, std::try_to_lock); held) activity_ = activity;
}

void JobLog::note_pace(double seconds) {
  if (std::string_view(first_seen_.what) == activity_.what && first_seen_.total == activity_.total &&
      first_seen_.done <= activity_.done)
    return;
  first_seen_ = activity_;
  first_seen_at_ = seconds;
}

std::string JobLog::activity_line(double seconds) const {
  const auto [what, done, total, unit] = activity_;
  std::string left;
  if (done_ > 0 && done_ < total_) {
    left = fmt::format("; about {} left", duration_text(solving_.seconds() * (total_ - done_) / done_));
  } else if (total > 0 && done > first_seen_.done) {
    left = fmt::format("; about {} left{}",
                       duration_text((seconds - first_seen_at_) * (total - done) / (done - first_seen_.done)),
                       done_ < total_ ? " of this pass, which serves up to 8 samples" : "");
  }
  return fmt::format("{}{}{}, after {}{}",
                     done_ < total_ ? fmt::format("{}/{} samples; ", done_, total_) : "", what,
                     total > 0  ? fmt::format(", {:.3g}%", 100 * done / total)
                     : done > 0 ? fmt::format(", {:.0f} {}", done, unit)
                                : "",
                     duration_text(std::floor(seconds)), left);
}

std::string JobLog::status(double seconds) {
  const auto held = lock();
  note_pace(seconds);
  return done_ > 0 && done_ < total_ ? progress_line(done_, total_, solving_.seconds())
                                     : activity_line(seconds);
}

}  // namespace ratebound
