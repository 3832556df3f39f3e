#include "tools/cli/console.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ostream>
#include <utility>

#include "engine/model/errors.h"
#include "engine/system/option.h"

namespace ratebound {
namespace {

constexpr std::size_t kBarWidth = 20;
constexpr double kSecondsBetweenDraws = 0.1;
constexpr double kSecondsOfSilence = 2, kSecondsBeforeFirstLine = 4, kSecondsBetweenLines = 30;
constexpr std::string_view kEraseLine = "\r\033[K";

std::string duration_text(double seconds) {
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

std::string progress_line(std::size_t done, std::size_t total, double elapsed_seconds) {
  std::string line = fmt::format("[{:-<{}}] {:3}%  {}/{} samples", std::string(kBarWidth * done / total, '#'),
                                 kBarWidth, 100 * done / total, done, total);
  if (done > 0) line += fmt::format(", {} left", duration_text(elapsed_seconds * (total - done) / done));
  return line;
}

void Console::result(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  erase_bar();
  if (!(results_ << text << std::flush)) throw LimitError("cannot write to standard output");
}

void Console::notice(const std::string& text, Notice::About about) {
  const std::scoped_lock lock(mutex_);
  if (!noticed_.insert(text).second) return;
  notices_.push_back({with_flags(text), about});
  if (!quiet_) message("notice", notices_.back().text);
}

Notices Console::notices() {
  const std::scoped_lock lock(mutex_);
  return notices_;
}

void Console::error(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  message("error", with_flags(text));
}

void Console::progress(std::size_t done, std::size_t total) {
  const std::scoped_lock lock(mutex_);
  done_ = done;
  total_ = total;
  if (done == total) {
    activity_ = {"working"};
    return erase_bar();
  }
  if (done == 0) solving_ = Stopwatch();
  if (quiet_) return;
  const double now = solving_.seconds();
  if (done > 0 && now < last_drawn_ + (terminal_ ? kSecondsBetweenDraws : kSecondsBetweenLines)) return;
  last_drawn_ = now;
  has_drawn_ = terminal_ || done > 0;
  bar_shown_ = terminal_;
  const std::string line = progress_line(done, total, now);
  if (terminal_) messages_ << kEraseLine << line << std::flush;
  if (!terminal_ && done > 0) messages_ << "progress:" << line.substr(line.find(']') + 1) << std::endl;
}

void Console::activity(const Activity& activity) {
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) activity_ = activity;
}

std::string Console::activity_line(double seconds) const {
  const auto [what, done, total, unit] = activity_;
  return fmt::format("{}{}{}, after {}", done_ < total_ ? fmt::format("{}/{} samples; ", done_, total_) : "",
                     what,
                     total > 0  ? fmt::format(", {:.3g}%", 100 * done / total)
                     : done > 0 ? fmt::format(", {:.0f} {}", done, unit)
                                : "",
                     duration_text(std::floor(seconds)));
}

std::string Console::status(double seconds) {
  const std::scoped_lock lock(mutex_);
  return done_ > 0 && done_ < total_ ? progress_line(done_, total_, solving_.seconds())
                                     : activity_line(seconds);
}

void Console::beat(double seconds) {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(has_drawn_, false)) silent_since_ = seconds;
  if (quiet_ || seconds < silent_since_ + (terminal_     ? kSecondsOfSilence
                                           : has_logged_ ? kSecondsBetweenLines
                                                         : kSecondsBeforeFirstLine))
    return;
  const std::string line = activity_line(seconds);
  if (terminal_) {
    messages_ << kEraseLine << line << std::flush;
    bar_shown_ = true;
    return;
  }
  message("progress", line);
  silent_since_ = seconds;
  has_logged_ = true;
}

void Console::message(std::string_view kind, std::string_view text) {
  erase_bar();
  messages_ << fmt::format("{}: {}\n", kind, text) << std::flush;
}

void Console::erase_bar() {
  if (bar_shown_) messages_ << kEraseLine << std::flush;
  bar_shown_ = false;
}

}  // namespace ratebound
