#include "parsers/faulttree/statements.h"

#include <string_view>

namespace ratebound {
namespace {

constexpr std::string_view kWhiteSpace = " \t\r\n\f\v";

bool starts_comment(std::string_view rest) { return rest.starts_with("//") || rest.starts_with("/*"); }

std::size_t word_end(std::string_view text, std::size_t at) {
  const auto ends_word = [&](char c) {
    return kWhiteSpace.find(c) != std::string_view::npos || c == ';' || c == '"';
  };
  while (at < text.size() && !ends_word(text[at]) && !starts_comment(text.substr(at))) ++at;
  return at;
}

void append_word(GalileoStatement& statement, GalileoWord word) {
  GalileoWord* last =
      statement.size() < 2 || word.is_quoted || statement.back().is_quoted ? nullptr : &statement.back();
  if (last != nullptr &&
      (word.text.starts_with('=') || (last->text.ends_with('=') && !last->text.ends_with("<=")))) {
    last->text += word.text;
  } else {
    statement.push_back(std::move(word));
  }
}

}  // namespace

std::vector<GalileoStatement> split_statements(const Source& source) {
  const std::string_view text = source->text;
  std::vector<GalileoStatement> statements;
  GalileoStatement open;
  for (std::size_t at = text.find_first_not_of(kWhiteSpace); at < text.size();
       at = text.find_first_not_of(kWhiteSpace, at)) {
    const Location where{source, at};
    if (starts_comment(text.substr(at))) {
      const bool is_block = text[at + 1] == '*';
      at = text.find(is_block ? "*/" : "\n", at + 2);
      if (is_block && at == std::string_view::npos)
        throw InputError(where, "syntax error: expected a closing '*/'");
      at += is_block ? 2 : 0;
    } else if (text[at] == ';') {
      if (!open.empty()) statements.push_back(std::move(open));
      open.clear();
      ++at;
    } else if (text[at] == '"') {
      const std::size_t end = text.find_first_of("\"\n", at + 1);
      if (end == std::string_view::npos || text[end] != '"')
        throw InputError(where, "syntax error: expected a closing '\"' on this line");
      append_word(open, {std::string(text.substr(at + 1, end - at - 1)), true, where});
      at = end + 1;
    } else {
      const std::size_t end = word_end(text, at);
      append_word(open, {std::string(text.substr(at, end - at)), false, where});
      at = end;
    }
  }
  if (!open.empty()) throw InputError(open.back().where, "syntax error: expected ';' after this");
  return statements;
}

}  // namespace ratebound
