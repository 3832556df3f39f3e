#include "parsers/tables/text_file.h"

#include <utility>

#include "parsers/tables/line_reader.h"

namespace ratebound {

Source read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  LineReader reader(path, max_bytes);
  std::string text;
  for (std::string line; reader.next(line);) {
    text += line;
    if (reader.line_ended()) text += '\n';
  }
  return make_source(path.string(), std::move(text));
}

}  // namespace ratebound
