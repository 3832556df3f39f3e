// An answer as sentences and tables, for the terminal and the report alike.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "tools/report/text/text_table.h"

namespace ratebound {

inline constexpr std::size_t kShownRows = 24;  // So that an answer fits on a screen.

// How the report sets a sentence off: the name of a class in page/report.css.
struct Sentence {
  std::string text;
  std::string tone;
};

// Some sentences, then a table whose first row is its heading, then some more. Any of them may be empty.
struct AnswerPart {
  std::string heading;  // For the report only.
  std::vector<Sentence> before;
  std::vector<TextRow> table;
  std::vector<Sentence> after;
};

[[nodiscard]] std::string parts_text(std::span<const AnswerPart> parts);
[[nodiscard]] std::string parts_html(std::span<const AnswerPart> parts);

}  // namespace ratebound
