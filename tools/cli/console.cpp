#include "tools/cli/console.h"

#include <fmt/format.h>

#include <condition_variable>
#include <ostream>
#include <utility>

#include "engine/model/errors.h"

namespace ratebound {
namespace {

constexpr double kSecondsBetweenDraws = 0.1;
constexpr double kSecondsOfSilence = 2, kSecondsBeforeFirstLine = 4, kSecondsBetweenLines = 30;
constexpr std::string_view kEraseLine = "\r\033[K";

}  // namespace

void Console::result(std::string_view text) {
  const auto held = lock();
  erase_bar();
  if (!(results_ << text << std::flush)) throw LimitError("cannot write to standard output");
}

void Console::error(std::string_view text) {
  const auto held = lock();
  message("error", text);
}

void Console::show_notice(const std::string& text) {
  if (!quiet_) message("notice", text);
}

void Console::show_progress(std::size_t done, std::size_t total, double seconds) {
  if (done == total) return erase_bar();
  if (quiet_ ||
      (done > 0 && seconds < last_drawn_ + (terminal_ ? kSecondsBetweenDraws : kSecondsBetweenLines)))
    return;
  last_drawn_ = seconds;
  has_drawn_ = terminal_ || done > 0;
  bar_shown_ = terminal_;
  const std::string line = progress_line(done, total, seconds);
  if (terminal_) messages_ << kEraseLine << line << std::flush;
  if (!terminal_ && done > 0) messages_ << "progress:" << line.substr(line.find(']') + 1) << std::endl;
}

void Console::beat(double seconds) {
  const auto held = lock();
  note_pace(seconds);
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

std::jthread Console::start_heartbeat() {
  try {
    return std::jthread([this](const std::stop_token& stop) {
      constexpr std::chrono::milliseconds kPeriod(500);
      const Stopwatch running;
      std::mutex mutex;
      std::unique_lock waiting(mutex);
      std::condition_variable_any never;
      while (!never.wait_for(waiting, stop, kPeriod, [&] { return stop.stop_requested(); }))
        beat(running.seconds());
    });
  } catch (const std::system_error&) {  // The work itself does not need it.
    return {};
  }
}

}  // namespace ratebound
