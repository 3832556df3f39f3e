// Standard output and standard error, and the progress bar that shares the latter with notices.
#pragma once

#include <cstddef>
#include <iosfwd>
#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "engine/study/stopwatch.h"
#include "engine/system/monitor.h"
#include "tools/report/notice.h"

namespace ratebound {

// Such as "[##########----------]  50%  400/800 samples, 1 min 05 s left".
[[nodiscard]] std::string progress_line(std::size_t done, std::size_t total, double elapsed_seconds);

// Errors and notices all pass through here, where the options that they mention become flags.
// Any thread may call notice(), progress(), activity() and beat().
class Console {
 public:
  // The progress bar appears only if `messages` is a terminal; a log gets an occasional plain line.
  Console(std::ostream& results, std::ostream& messages, bool terminal)
      : results_(results), messages_(messages), terminal_(terminal) {}

  void set_quiet(bool quiet) { quiet_ = quiet; }

  void result(std::string_view text);  // Throws LimitError if it cannot be written.
  // Each text counts once, since every stage and rank may meet the same cause.
  void notice(const std::string& text, Notice::About about = Notice::About::kJob);
  void error(std::string_view text);
  void progress(std::size_t done, std::size_t total);
  // Only remembers it, for beat().
  void activity(const Activity& activity);
  // Says what is going on, if the console has been silent for long at this many seconds into the command.
  void beat(double seconds);

  // The same as one line, even if quiet, for a front end that shows it by itself.
  [[nodiscard]] std::string status(double seconds);

  [[nodiscard]] Notices notices();  // All so far, even if quiet.

 private:
  void message(std::string_view kind, std::string_view text);
  void erase_bar();
  [[nodiscard]] std::string activity_line(double seconds) const;

  std::ostream& results_;
  std::ostream& messages_;
  bool terminal_;
  bool quiet_ = false;

  std::mutex mutex_;
  Notices notices_;
  std::set<std::string> noticed_;
  Stopwatch solving_;
  double last_drawn_ = 0;  // By solving_.
  bool bar_shown_ = false;
  std::size_t done_ = 0, total_ = 0;
  Activity activity_{"working"};
  bool has_drawn_ = false;  // Since the last beat.
  double silent_since_ = 0;
  bool has_logged_ = false;
};

}  // namespace ratebound
