// The one rule for all that the commands write: ratebound replaces or removes only what it wrote, and never
// an input. Otherwise it refuses, before the work starts.
//
// It knows its files by their checksums, which it keeps in a hidden record beside them, and its checkpoints
// by their first words. An empty file holds nothing to lose, so it may be replaced too.
#pragma once

#include <filesystem>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/store/locked_file.h"
#include "tools/store/provenance.h"
#include "tools/store/staged_file.h"

namespace ratebound {

// The files of one command, which replace those of its last run as a whole. All names are within the folder.
struct OutputLayout {
  std::filesystem::path folder;
  std::string record;
  std::string checkpoint;          // It is the lock too, even where nothing is written to it.
  std::vector<std::string> names;  // All that may be written.
  // Set by a command that solves nothing. The table of this name and the checkpoint are then an earlier job's
  // work, which it could not redo. They are in the way, unless that table is its input.
  std::string solved_table;
  std::string merged_job;      // How that table starts if it holds the very shards that are the input.
  std::string flag = "--out";  // That chose the place, for errors.
};

// The record of a file that a command writes by itself.
[[nodiscard]] std::string record_name_of(const std::string& name);

class Destination {
 public:
  // Takes the lock. Throws InputError if another job has it, a file is in the way, or none can be written.
  Destination(OutputLayout layout, std::vector<InputFile> inputs, const Notify& receiver);

  [[nodiscard]] const std::filesystem::path& folder() const { return layout_.folder; }
  // If the command writes one file, and not a folder of them.
  [[nodiscard]] std::optional<std::string> only_name() const {
    return layout_.names.size() == 1 ? std::optional(layout_.names[0]) : std::nullopt;
  }
  [[nodiscard]] LockedFile& checkpoint() { return checkpoint_; }
  [[nodiscard]] bool solves_nothing() const { return !layout_.solved_table.empty(); }

  // `name` must be one of the layout's names.
  [[nodiscard]] StagedFile& stage(const std::string& name);

  // Puts the staged files in place of the earlier run's, in their order, and returns their names. A failed
  // write leaves the earlier files as they were. Wherever the process is killed, the files that remain are of
  // one run, and all of them if the last is there. Throws LimitError, or InputError if a file got in the way.
  std::vector<std::string> publish();

 private:
  void find_own_files();
  void spare_solved_work();
  [[nodiscard]] bool is_own(const std::string& name, const std::string& sum) const;
  void write_record();

  OutputLayout layout_;
  std::vector<InputFile> inputs_;
  LockedFile checkpoint_;
  std::map<std::string, std::string> own_;  // The checksums of the earlier run's files.
  std::list<std::pair<std::string, StagedFile>> staged_;
};

}  // namespace ratebound
