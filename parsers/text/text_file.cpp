#include "parsers/text/text_file.h"

#include <fmt/format.h>
#include <unicode/ucnv.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>

namespace ratebound {
namespace {

std::shared_ptr<UConverter> converter_for(std::string_view bytes) {
  constexpr int kNoEvidence = 20;  // ICU's confidence in UTF-16 after one stray zero byte.
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int>(bytes.size()), &status);
  int count = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &count, &status);
  const auto* unicode = std::find_if(matches, matches + count, [&](const UCharsetMatch* match) {
    return std::string_view(ucsdet_getName(match, &status)).starts_with("UTF") &&
           ucsdet_getConfidence(match, &status) > kNoEvidence;
  });
  UConverter* converter =
      ucnv_open(unicode == matches + count ? "windows-1252" : ucsdet_getName(*unicode, &status), &status);
  ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &status);
  if (U_FAILURE(status)) throw LimitError(fmt::format("ICU cannot decode text: {}", u_errorName(status)));
  return {converter, ucnv_close};
}

}  // namespace

LineReader::LineReader(Input input, std::size_t max_bytes)
    : input_(std::move(input)), size_(input_.open(max_bytes)) {
  const std::string start = input_.read(0, 4);
  if (start == "\xD0\xCF\x11\xE0")
    fail(1,
         "is an .xls file, a protected workbook or another Office file; save it as plain .xlsx or as text");
  if (start == "PK\3\4" || start.starts_with("\x1F\x8B")) fail(1, "is an archive, not a text file");
}

void LineReader::fail(std::size_t line, std::string_view message) const {
  throw InputError(fmt::format("{}:{}: {}", input_.name(), line, message));
}

bool LineReader::refill() {
  for (; position_ == block_.size() && offset_ < size_; offset_ += Input::kBlockBytes) {
    block_ = input_.read(offset_);
    position_ = 0;
    if (!converter_ && std::ranges::any_of(block_, [](signed char byte) { return byte <= 0; }))
      converter_ = converter_for(block_);
    if (!converter_) continue;
    std::u16string units(block_.size() + 2, 0);
    char16_t* end = units.data();
    const char* next = block_.data();
    UErrorCode status = U_ZERO_ERROR;
    const bool is_last = offset_ + Input::kBlockBytes >= size_;
    ucnv_toUnicode(converter_.get(), &end, end + units.size(), &next, next + block_.size(), nullptr,
                   static_cast<UBool>(is_last), &status);
    block_.clear();
    icu::UnicodeString(units.data(), static_cast<int>(end - units.data())).toUTF8String(block_);
    if (U_FAILURE(status))
      fail(lines_ + 1 + std::ranges::count(block_, '\n'),
           "is not in the encoding of the rest of the file; save it as UTF-8");
    if (offset_ == 0 && block_.starts_with("\uFEFF")) block_.erase(0, 3);
  }
  return position_ < block_.size();
}

bool LineReader::next(std::string& line) {
  line.clear();
  if (after_carriage_return_ && refill() && block_[position_] == '\n') ++position_;
  after_carriage_return_ = false;
  if (!refill()) return false;
  for (line_ended_ = false; !line_ended_ && refill();) {
    std::string_view piece = std::string_view(block_).substr(position_);
    piece = piece.substr(0, piece.find('\n'));
    piece = piece.substr(0, piece.find('\r'));
    line += piece;
    if (line.size() > kMaxLineBytes) {
      throw LimitError(fmt::format("{}:{}: the line is longer than the limit of {} bytes", input_.name(),
                                   lines_ + 1, kMaxLineBytes));
    }
    position_ += piece.size();
    line_ended_ = position_ < block_.size();
    if (line_ended_) after_carriage_return_ = block_[position_++] == '\r';
  }
  ++lines_;
  if (line.find('\0') != std::string::npos) fail(lines_, "holds a zero byte, so it is not a text file");
  if (line == "\x1A") line.clear();  // The end-of-file mark of DOS.
  return true;
}

Source read_text_file(const Input& input, std::size_t max_bytes) {
  LineReader reader(input, max_bytes);
  std::string text;
  for (std::string line; reader.next(line);) text.append(line).append(reader.line_ended() ? "\n" : "");
  return make_source(input.name(), std::move(text));
}

std::string valid_utf8(std::string_view text) {
  std::string valid;
  return icu::UnicodeString::fromUTF8(text).toUTF8String(valid);
}

}  // namespace ratebound
