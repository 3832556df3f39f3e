// What a job has to say while it runs, and why it failed. Options that a message mentions become flags here.
#pragma once

#include <exception>
#include <mutex>
#include <set>
#include <string>

#include "engine/system/monitor.h"
#include "engine/system/stopwatch.h"
#include "tools/store/provenance.h"

namespace ratebound {

struct Failure {
  std::string message;
  bool is_bad_input = false;  // Otherwise an accuracy or a limit was not met.
};
[[nodiscard]] Failure failure_of(const std::exception_ptr& thrown);

// Such as "[##########----------]  50%  400/800 samples, 1 min 05 s left".
[[nodiscard]] std::string progress_line(std::size_t done, std::size_t total, double elapsed_seconds);

// It only remembers. Any thread may use it.
class JobLog {
 public:
  virtual ~JobLog() = default;

  // Each text counts once, since every stage and rank may meet the same cause.
  void notice(const std::string& text, Notice::About about = Notice::About::kJob);
  void progress(std::size_t done, std::size_t total);
  void activity(const Activity& activity);

  [[nodiscard]] Notices notices();
  // One line on what is going on, at this many seconds into the job.
  [[nodiscard]] std::string status(double seconds);

 protected:
  // For a front end that shows these at once. The lock is held.
  virtual void show_notice(const std::string& /*text*/) {}
  virtual void show_progress(std::size_t /*done*/, std::size_t /*total*/, double /*seconds*/) {}

  // Call this now and then, to learn the pace.
  void note_pace(double seconds);
  [[nodiscard]] std::string activity_line(double seconds) const;
  [[nodiscard]] std::unique_lock<std::mutex> lock() { return std::unique_lock(mutex_); }

 private:
  std::mutex mutex_;
  Notices notices_;
  std::set<std::string> noticed_;
  Stopwatch solving_;
  std::size_t done_ = 0, total_ = 0;
  Activity activity_{"working"};
  // When a line first saw this activity, and how far it had got. Its pace since then gives the
  // time that remains.
  Activity first_seen_;
  double first_seen_at_ = 0;
};

}  // namespace ratebound
