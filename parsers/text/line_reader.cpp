#include "parsers/text/line_reader.h"

#include <fmt/core.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <system_error>

#include "engine/model/errors.h"
#include "parsers/text/utf8.h"

namespace ratebound {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBlockBytes = std::size_t{1} << 16U;

// Bytes 0x80 to 0x9F of Windows-1252. All its others are their own code points.
constexpr std::u16string_view kWindows1252 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
static_assert(kWindows1252.size() == 32);

// Nearly every line is, so this looks at eight bytes at a time.
bool is_ascii(std::string_view text) {
  std::uint64_t bits = 0, word = 0;
  for (; text.size() >= sizeof word; text.remove_prefix(sizeof word)) {
    std::memcpy(&word, text.data(), sizeof word);
    bits |= word;
  }
  for (const unsigned char byte : text) bits |= byte;
  return (bits & 0x8080808080808080) == 0;
}

struct Utf8Count {
  std::size_t wide_characters = 0;
  std::size_t stray_bytes = 0;
};

Utf8Count count_utf8(std::string_view text) {
  Utf8Count count;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length > 1) ++count.wide_characters;
    if (length == 0) ++count.stray_bytes;
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return count;
}

// UTF-16 shows itself by the zero bytes of its ASCII characters.
bool mostly_zero(std::string_view bytes, std::size_t parity) {
  std::size_t own = 0;
  std::size_t other = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (bytes[i] == 0) ++(i % 2 == parity ? own : other);
  }
  return 4 * own > bytes.size() && 10 * other < own;
}

}  // namespace

LineReader::LineReader(const std::filesystem::path& path, std::size_t max_bytes)
    : name_(path.string()), max_bytes_(max_bytes) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) fail("is a folder, but a file is needed");
  file_.open(path, std::ios::binary);
  if (!file_) fail("cannot be read: " + std::generic_category().message(errno));
  const auto size = std::filesystem::file_size(path, error);
  if (!error && size > max_bytes) refuse_size();
  read_block();
  detect_encoding();
  decode_block();
}

void LineReader::fail(std::string_view message) const {
  const std::string line = line_number_ == 0 ? "" : fmt::format(":{}", line_number_);
  throw InputError(fmt::format("{}{}: {}", name_, line, message));
}

void LineReader::refuse_size() const {
  throw LimitError(fmt::format("{}: the file is larger than the limit of {} bytes", name_, max_bytes_));
}

bool LineReader::read_block() {
  const std::size_t kept = raw_.size();
  raw_.resize(kept + kBlockBytes);
  file_.read(raw_.data() + kept, kBlockBytes);
  if (file_.bad()) fail("cannot be read: " + std::generic_category().message(errno));
  const auto count = static_cast<std::size_t>(file_.gcount());
  raw_.resize(kept + count);
  bytes_read_ += count;
  if (bytes_read_ > max_bytes_) refuse_size();
  return count > 0;
}

void LineReader::detect_encoding() {
  if (raw_.starts_with("\xFF\xFE\0\0"sv) || raw_.starts_with("\0\0\xFE\xFF"sv)) {
    fail("is UTF-32 text; save it as UTF-8");
  }
  if (raw_.starts_with("\xD0\xCF\x11\xE0")) {
    fail("is an .xls file, a protected workbook or another Office file; save it as plain .xlsx or as text");
  }
  if (raw_.starts_with("PK\3\4") || raw_.starts_with("\x1F\x8B")) fail("is an archive, not a text file");
  const auto take_mark = [&](std::string_view mark) {
    const bool found = raw_.starts_with(mark);
    if (found) raw_.erase(0, mark.size());
    return found;
  };
  if (take_mark("\xEF\xBB\xBF")) {
    encoding_ = Encoding::kUtf8;
  } else if (take_mark("\xFF\xFE") || mostly_zero(raw_, 1)) {
    encoding_ = Encoding::kUtf16Little;
  } else if (take_mark("\xFE\xFF") || mostly_zero(raw_, 0)) {
    encoding_ = Encoding::kUtf16Big;
  }
}

void LineReader::decode_block() {
  block_.clear();
  position_ = 0;
  if (encoding_ == Encoding::kUnmarked || encoding_ == Encoding::kUtf8) {
    block_.swap(raw_);
    return;
  }
  const std::size_t high = encoding_ == Encoding::kUtf16Big ? 0 : 1;
  const auto unit = [&](std::size_t at) -> char32_t {
    return static_cast<unsigned char>(raw_[at + high]) << 8U |
           static_cast<unsigned char>(raw_[at + 1 - high]);
  };
  std::size_t done = 0;
  for (; done + 2 <= raw_.size(); done += 2) {
    char32_t code = unit(done);
    if (is_surrogate(code)) {
      if (done + 4 > raw_.size()) break;  // Its other half is in the next block.
      done += 2;
      code = joined_surrogates(code, unit(done));
      if (code == 0) fail("is not valid UTF-16; save it as UTF-8");
    }
    append_utf8(block_, code);
  }
  raw_.erase(0, done);
}

bool LineReader::refill() {
  while (position_ == block_.size()) {
    if (!read_block()) {
      if (!raw_.empty()) fail("ends in the middle of a UTF-16 character");
      return false;
    }
    decode_block();
  }
  return true;
}

void LineReader::decode_line(std::string& line) const {
  if (line.find('\0') != std::string::npos) fail("holds a zero byte, so it is not a text file");
  if (line == "\x1A") line.clear();  // The end-of-file mark of DOS.
  if (is_ascii(line)) return;
  const Utf8Count count = count_utf8(line);
  if (count.stray_bytes == 0) return;
  // Windows-1252 forms a UTF-8 character by chance only now and then.
  if (count.wide_characters > count.stray_bytes) fail("mixes UTF-8 with another encoding; save it as UTF-8");
  if (encoding_ != Encoding::kUnmarked) fail("is marked as UTF-8, but this line is not; save it as UTF-8");
  std::string decoded;
  for (const unsigned char byte : line) {
    append_utf8(decoded, byte >= 0x80 && byte < 0xA0 ? kWindows1252[byte - 0x80] : byte);
  }
  line = std::move(decoded);
}

bool LineReader::next(std::string& line) {
  line.clear();
  if (after_carriage_return_ && refill() && block_[position_] == '\n') ++position_;
  after_carriage_return_ = false;
  if (!refill()) return false;
  ++line_number_;
  line_ended_ = false;
  while (!line_ended_ && refill()) {
    std::string_view piece = std::string_view(block_).substr(position_);
    piece = piece.substr(0, piece.find('\n'));
    piece = piece.substr(0, piece.find('\r'));
    line += piece;
    if (line.size() > kMaxLineBytes) {
      throw LimitError(fmt::format("{}:{}: the line is longer than the limit of {} bytes", name_,
                                   line_number_, kMaxLineBytes));
    }
    position_ += piece.size();
    line_ended_ = position_ < block_.size();
    if (line_ended_) after_carriage_return_ = block_[position_++] == '\r';
  }
  decode_line(line);
  return true;
}

}  // namespace ratebound
