// The one place where users' bytes become text. Whatever a reader hands on is UTF-8 with "\n" as the line
// end. ICU tells UTF-8, UTF-16 and UTF-32 apart, with or without a byte-order mark; all else is Windows-1252.
//
// The readers throw InputError for what cannot be read or is no text, and LimitError past max_bytes.
#pragma once

#include <string_view>

#include "engine/model/errors.h"
#include "parsers/text/input.h"

struct UConverter;

namespace ratebound {

inline constexpr std::size_t kMaxLineBytes = std::size_t{64} << 20U;

// Decodes block by block, so that a large file is never held whole.
class LineReader {
 public:
  LineReader(Input input, std::size_t max_bytes);

  // Gives the next line without its end, which is LF, CRLF or CR. Returns false when there is none.
  bool next(std::string& line);

  // Whether the last line given had a line end.
  [[nodiscard]] bool line_ended() const { return line_ended_; }

 private:
  bool refill();
  [[noreturn]] void fail(std::size_t line, std::string_view message) const;

  Input input_;
  std::size_t size_, offset_ = 0;
  std::shared_ptr<UConverter> converter_;  // None as long as all is ASCII.
  std::string block_;
  std::size_t position_ = 0, lines_ = 0;
  bool after_carriage_return_ = false, line_ended_ = false;
};

[[nodiscard]] Source read_text_file(const Input& input, std::size_t max_bytes);

// With U+FFFD for whatever is not UTF-8.
[[nodiscard]] std::string valid_utf8(std::string_view text);

}  // namespace ratebound
