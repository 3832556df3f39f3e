// What a reader reads: a file, a pipe, or what a program holds in memory in their place.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ratebound {

// Of a table in memory. It has either numbers, among which NaN is an empty cell, or texts.
struct Column {
  std::string name;
  std::vector<double> numbers;
  std::vector<std::string> texts;

  [[nodiscard]] std::size_t size() const { return numbers.size() + texts.size(); }
};

// Copies share what they hold, so a pipe, whose bytes come only once, can be read again.
class Input {
 public:
  static constexpr std::size_t kBlockBytes = std::size_t{1} << 16U;

  Input() = default;
  template <std::convertible_to<std::filesystem::path> Path>
  Input(const Path& path) : path_(path) {}
  // The name is for messages, and its extension tells a model's language. The columns are equally long.
  Input(std::filesystem::path name, std::string bytes);
  Input(std::filesystem::path name, std::vector<Column> columns);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string name() const { return path_.string(); }
  [[nodiscard]] bool empty() const { return path_.empty(); }
  [[nodiscard]] const std::vector<Column>& columns() const { return held_->columns; }

  // Call this first. Returns the number of bytes. Throws InputError, or LimitError if there are too many.
  std::size_t open(std::size_t max_bytes) const;
  // Fewer at the end.
  [[nodiscard]] std::string read(std::size_t offset, std::size_t count = kBlockBytes) const;
  // Throws InputError if the file has been written to since it was first opened.
  void require_unchanged() const;

 private:
  struct Held {
    std::optional<std::string> bytes;
    std::vector<Column> columns;
    std::optional<std::pair<std::uintmax_t, std::filesystem::file_time_type>> size_and_time;  // Of a file.
  };

  std::filesystem::path path_;
  std::shared_ptr<Held> held_ = std::make_shared<Held>();
};

// The table STEM.csv or STEM.xlsx in the folder of a model, or an empty input.
[[nodiscard]] Input table_beside(const std::filesystem::path& model, const std::string& stem);

}  // namespace ratebound
