#include "tools/store/destination.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>
#include <fstream>
#include <set>

#include "tools/store/checkpoint.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kRecordHeading =
    "# What ratebound wrote here, with each file's CRC-64. It replaces or removes nothing else.\n";

bool has_content(const fs::path& path) {
  std::error_code missing;
  return fs::file_size(path, missing) > 0 && !missing;
}

// Empty if there is none.
std::string read_record(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string text(kRecordHeading.size(), '\0');
  if (!file.read(text.data(), std::ssize(text)) || text != kRecordHeading) return "";
  return text.append(std::istreambuf_iterator<char>(file), {});
}

std::string record_line(const std::string& name, const std::string& sum) { return sum + ' ' + name + '\n'; }

bool is_among(const fs::path& path, std::span<const InputFile> inputs) {
  std::error_code missing;
  return fs::exists(path, missing) && std::ranges::any_of(inputs, [&](const InputFile& input) {
           return fs::equivalent(path, input.path, missing);
         });
}

void require_replaceable(const fs::path& path, std::span<const InputFile> inputs, const std::string& flag) {
  std::error_code unreadable;
  const fs::file_status status = fs::symlink_status(path, unreadable);
  if (fs::exists(status) && !fs::is_regular_file(status))
    require_writable(path);  // A link may lead anywhere.
  if (is_among(path, inputs)) {
    throw InputError(
        fmt::format("{} is an input and would be overwritten; choose another {}", path.string(), flag));
  }
}

InputError in_the_way(const fs::path& path, const std::string& flag) {
  return InputError(fmt::format(
      "{} is in the way: this command did not write it, or it was changed since; move it, or choose "
      "another {}",
      path.string(), flag));
}

// The checks that must precede the lock, which creates files.
fs::path checked_checkpoint(const OutputLayout& layout, std::span<const InputFile> inputs) {
  require_writable(layout.folder / layout.names.front());
  fs::path path = layout.folder / layout.checkpoint;
  require_replaceable(path, inputs, layout.flag);
  if (has_content(path) && !is_checkpoint(path)) throw in_the_way(path, layout.flag);
  return path;
}

}  // namespace

std::string record_name_of(const std::string& name) { return '.' + name + ".ratebound"; }

Destination::Destination(OutputLayout layout, std::vector<InputFile> inputs, const Notify& receiver)
    : layout_(std::move(layout)),
      inputs_(std::move(inputs)),
      checkpoint_(checked_checkpoint(layout_, inputs_), receiver) {
  find_own_files();
}

bool Destination::is_own(const std::string& name, const std::string& sum) const {
  if (const auto known = own_.find(name); known != own_.end() && known->second == sum) return true;
  const std::string line = '\n' + record_line(name, sum);
  // What `solve` wrote under this name may be replaced too.
  return (read_record(folder() / layout_.record) + read_record(folder() / record_name_of(name))).find(line) !=
         std::string::npos;
}

void Destination::find_own_files() {
  const fs::path record = folder() / layout_.record;
  require_replaceable(record, inputs_, layout_.flag);
  if (has_content(record) && read_record(record).empty()) throw in_the_way(record, layout_.flag);
  for (const std::string& name : layout_.names) require_replaceable(folder() / name, inputs_, layout_.flag);

  std::map<std::string, std::string> found;
  for (const std::string& name : layout_.names) {
    if (!has_content(folder() / name)) continue;
    if (!is_own(name, found[name] = file_checksum(folder() / name)))
      throw in_the_way(folder() / name, layout_.flag);
  }
  own_ = std::move(found);
  if (solves_nothing()) spare_solved_work();
}

// The table may also have come through a pipe. One that this command merged from shards has no checkpoint.
void Destination::spare_solved_work() {
  const std::string& name = layout_.solved_table;
  const fs::path table = folder() / name;
  const std::string sum = has_content(table) ? file_checksum(table) : "";
  const bool is_ours = !sum.empty() && is_own(name, sum),
             is_written = std::ranges::count(layout_.names, name) > 0;
  if (is_ours) own_[name] = sum;
  if (is_among(table, inputs_) || std::ranges::count(inputs_, sum, &InputFile::checksum) > 0) return;
  std::string head(layout_.merged_job.size(), '\0');
  std::ifstream(table, std::ios::binary).read(head.data(), std::ssize(head));
  if (is_ours && !head.empty() && head == layout_.merged_job) return;
  const bool is_of_solve = has_content(folder() / record_name_of(name));
  if (checkpoint_.size() == 0 && (!is_ours || is_written != is_of_solve)) return;
  throw InputError(
      fmt::format("{} holds the solutions of another job, which would be lost or mixed with these results; "
                  "choose another {}",
                  folder().string(), layout_.flag));
}

StagedFile& Destination::stage(const std::string& name) {
  assert(std::ranges::count(layout_.names, name) == 1);
  return staged_.emplace_back(name, folder() / name).second;
}

// It lists the old files and the new, so both are known wherever the exchange is cut short.
void Destination::write_record() {
  std::set<std::string> lines;
  for (const auto& [name, sum] : own_) lines.insert(record_line(name, sum));
  for (const auto& [name, file] : staged_) lines.insert(record_line(name, file.checksum()));
  StagedFile record(folder() / layout_.record);
  record.write(std::string(kRecordHeading) + fmt::to_string(fmt::join(lines, "")));
  record.flush_to_disk();
  record.publish();
}

std::vector<std::string> Destination::publish() {
  std::vector<std::string> names;
  std::map<std::string, fs::path> targets;
  std::set<fs::path> folders{folder()};
  for (const auto& [name, file] : staged_) file.begin_flush();
  for (auto& [name, file] : staged_) {
    file.flush_to_disk();
    targets[names.emplace_back(name)] = file.path();
    folders.insert(file.path().parent_path());
  }
  checkpoint_.flush_to_disk();
  find_own_files();  // The work may have taken hours.
  write_record();
  flush_folder(folder());

  // The old files go first, starting with the one that marks them as complete. The first rename replaces
  // the only one that is left.
  std::vector<std::string> old(names.rbegin(), names.rend() - 1);
  for (const std::string& name : layout_.names) {
    if (targets.contains(name)) continue;
    StagedFile::remove_abandoned(folder() / name);
    old.push_back(name);
  }
  std::erase_if(old, [this](const std::string& name) { return !own_.contains(name); });
  for (const std::string& name : old) fs::remove(targets.contains(name) ? targets[name] : folder() / name);
  if (!old.empty()) std::ranges::for_each(folders, flush_folder);

  for (auto& [name, file] : staged_) file.publish();
  std::ranges::for_each(folders, flush_folder);
  staged_.clear();
  return names;
}

}  // namespace ratebound
