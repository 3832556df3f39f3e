// Where a command's findings go: into files and onto the console, or to a program that keeps them.
#pragma once

#include "tools/cli/console.h"
#include "tools/cli/findings.h"
#include "tools/cluster/checkpoint.h"

namespace ratebound {

class Delivery {
 public:
  using LayoutAt = decltype(Findings::layout_at);

  // The files go to --out. Without it they go to `usual`, unless that is empty or the findings are kept.
  // Takes the lock before the work starts, and throws as Destination does. The first two must outlive this.
  Delivery(const Invocation& invocation, Console& console, std::vector<InputFile> inputs, LayoutAt layout_at,
           const std::filesystem::path& usual);

  // Where files are written, the options' executor keeps a checkpoint. They must not outlive this.
  void add_checkpoint(StudyOptions& options, CheckpointOptions checkpoint);

  void deliver(Findings findings);

 private:
  const Invocation& invocation_;
  Console& console_;
  std::vector<InputFile> inputs_;
  LayoutAt layout_at_;
  std::optional<Destination> destination_;
  std::optional<Checkpoint> checkpoint_;
};

// Writes findings that were kept. Returns the names of the files.
std::vector<std::string> save_findings(const Findings& findings, const std::filesystem::path& path);

}  // namespace ratebound
