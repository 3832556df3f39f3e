// Standard output and standard error, and the progress bar that shares the latter with notices.
#pragma once

#include <iosfwd>
#include <string_view>
#include <thread>

#include "tools/job/job_log.h"

namespace ratebound {

class Console final : public JobLog {
 public:
  // The progress bar appears only if `messages` is a terminal; a log gets an occasional plain line.
  Console(std::ostream& results, std::ostream& messages, bool terminal)
      : results_(results), messages_(messages), terminal_(terminal) {}

  void set_quiet(bool quiet) { quiet_ = quiet; }

  void result(std::string_view text);  // Throws LimitError if it cannot be written.
  void error(std::string_view text);

  // Says what is going on, if the console has been silent for long at this many seconds into the command.
  void beat(double seconds);
  // Calls that for as long as the thread lives, if the system grants one.
  [[nodiscard]] std::jthread start_heartbeat();

 private:
  void show_notice(const std::string& text) override;
  void show_progress(std::size_t done, std::size_t total, double seconds) override;
  void message(std::string_view kind, std::string_view text);
  void erase_bar();

  std::ostream& results_;
  std::ostream& messages_;
  bool terminal_, quiet_ = false;
  double last_drawn_ = 0, silent_since_ = 0;
  bool bar_shown_ = false, has_logged_ = false;
  bool has_drawn_ = false;  // Since the last beat.
};

}  // namespace ratebound
