#include "parsers/text/tokens.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace ratebound {
namespace {

// Longest first.
constexpr std::array<std::string_view, 9> kLongSymbols{"<=>", "|||", "||", "->", "=>",
                                                       "<=",  ">=",  "!=", ".."};
constexpr std::string_view kShortSymbols = "()[]{}<>=!&|+-*/^?:;,'";

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

std::size_t number_length(std::string_view rest) {
  const auto digit_at = [&](std::size_t i) { return i < rest.size() && is_digit(rest[i]); };
  const auto skip_digits = [&](std::size_t i) {
    while (digit_at(i)) ++i;
    return i;
  };
  std::size_t end = skip_digits(0);
  if (digit_at(end + 1) && rest[end] == '.') end = skip_digits(end + 1);
  if (end > 0 && end + 1 < rest.size() && (rest[end] == 'e' || rest[end] == 'E')) {
    const std::size_t exponent = end + (rest[end + 1] == '-' || rest[end + 1] == '+' ? 2 : 1);
    if (digit_at(exponent)) end = skip_digits(exponent);
  }
  return end;
}

Token first_token(std::string_view rest) {
  if (starts_name(rest[0])) {
    const auto* end = std::ranges::find_if(rest, [](char c) { return !starts_name(c) && !is_digit(c); });
    return {TokenKind::kName, rest.substr(0, end - rest.begin())};
  }
  if (const std::size_t length = number_length(rest); length > 0) {
    return {TokenKind::kNumber, rest.substr(0, length)};
  }
  if (rest[0] == '"') {
    const std::size_t end = rest.find_first_of("\"\n", 1);
    if (end == std::string_view::npos || rest[end] != '"') return {TokenKind::kStray, rest.substr(0, 1)};
    return {TokenKind::kString, rest.substr(0, end + 1)};
  }
  for (const std::string_view symbol : kLongSymbols) {
    if (rest.starts_with(symbol)) return {TokenKind::kSymbol, rest.substr(0, symbol.size())};
  }
  if (kShortSymbols.find(rest[0]) != std::string_view::npos) return {TokenKind::kSymbol, rest.substr(0, 1)};
  // With the bytes that continue it in UTF-8.
  const auto* end =
      std::find_if(rest.begin() + 1, rest.end(), [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
  return {TokenKind::kStray, rest.substr(0, end - rest.begin())};
}

InputError stray_error(const Token& stray, const Source& source) {
  const Location where{source, static_cast<std::size_t>(stray.text.data() - source->text.data())};
  if (stray.text == "\"") return {where, "syntax error: expected a closing '\"' on this line"};
  const bool typographic = stray.text.starts_with("\xE2\x80");
  return {where, fmt::format("syntax error: unexpected character{}",
                             typographic ? "; use plain quotes and dashes" : "")};
}

}  // namespace

Tokens::Tokens(Source source, Strays strays) : source_(std::move(source)) {
  std::string_view rest = source_->text;
  const auto skip = [&](std::size_t count) { rest.remove_prefix(std::min(count, rest.size())); };
  for (;;) {
    skip(rest.find_first_not_of(" \t\r\n\f\v"));
    if (rest.empty()) break;
    if (rest.starts_with("//")) {
      skip(rest.find('\n'));
    } else if (rest.starts_with("\xC2\xA0")) {  // A no-break space, as pasted from a web page.
      skip(2);
    } else if (rest.starts_with("/*")) {
      const std::size_t end = rest.find("*/", 2);
      if (end == std::string_view::npos) {
        throw InputError({source_, source_->text.size() - rest.size()},
                         "syntax error: expected a closing '*/'");
      }
      skip(end + 2);
    } else {
      tokens_.push_back(first_token(rest));
      if (tokens_.back().kind == TokenKind::kStray && strays == Strays::kRefuse)
        throw stray_error(tokens_.back(), source_);
      skip(tokens_.back().text.size());
    }
  }
  // An error at the end then points behind the last token, not at trailing blank lines.
  const std::string_view last = tokens_.empty() ? rest : tokens_.back().text;
  tokens_.push_back({TokenKind::kEnd, last.substr(last.size())});
}

const Token& Tokens::peek(std::size_t ahead) const {
  return tokens_[std::min(position_ + ahead, tokens_.size() - 1)];
}

Location Tokens::where() const {
  return {source_, static_cast<std::size_t>(peek().text.data() - source_->text.data())};
}

bool Tokens::starts_line() const {
  if (position_ == 0 || at(TokenKind::kEnd)) return true;
  return std::find(tokens_[position_ - 1].text.end(), peek().text.begin(), '\n') != peek().text.begin();
}

Token Tokens::take() {
  const Token token = peek();
  seek(position_ + 1);
  return token;
}

bool Tokens::accept(std::string_view text) {
  if (!at(text)) return false;
  take();
  return true;
}

void Tokens::expect(std::string_view text) {
  if (!accept(text)) fail(fmt::format("'{}'", text));
}

std::string Tokens::expect_name(std::string_view what) {
  if (!at(TokenKind::kName)) fail(what);
  return std::string(take().text);
}

std::string Tokens::expect_string(std::string_view what) {
  if (!at(TokenKind::kString)) fail(fmt::format("{} in double quotes", what));
  const std::string_view quoted = take().text;
  return std::string(quoted.substr(1, quoted.size() - 2));
}

void Tokens::fail(std::string_view expected) const {
  if (at(TokenKind::kStray)) throw stray_error(peek(), source_);
  const std::string found =
      at(TokenKind::kEnd) ? "the end of the text" : fmt::format("'{:.60}'", peek().text);
  throw InputError(where(), fmt::format("syntax error: expected {}, but found {}", expected, found));
}

std::size_t Tokens::past_bracket(std::size_t ahead) const {
  for (std::size_t open = 0; !at(TokenKind::kEnd, ahead); ++ahead) {
    if (at("(", ahead) || at("[", ahead) || at("{", ahead)) ++open;
    if ((at(")", ahead) || at("]", ahead) || at("}", ahead)) && --open == 0) return ahead + 1;
  }
  return ahead;
}

std::string Tokens::text_since(std::size_t start) const {
  std::string text;
  for (std::size_t i = start; i < position_; ++i) {
    if (i > start && tokens_[i - 1].text.end() != tokens_[i].text.begin()) text += ' ';
    text += tokens_[i].text;
  }
  return text;
}

}  // namespace ratebound
