#include "parsers/tables/sampler_output.h"

#include <algorithm>

#include <cmath>

#include "engine/model/errors.h"
#include "parsers/tables/cell_text.h"

namespace ratebound {

std::string constant_named_by(std::string_view column) {
  constexpr std::string_view kPosterior = "('posterior', '";
  if (column.starts_with(kPosterior)) {
    column.remove_prefix(kPosterior.size());
    column = column.substr(0, column.find('\''));
  }
  const std::size_t indices = column.find_first_of(".[");
  if (indices == 0 || indices == std::string_view::npos) return std::string(column);
  std::string name(column.substr(0, indices));
  for (const char letter : column.substr(indices)) {
    if (letter != ']' && letter != ' ')
      name += letter == '.' || letter == '[' || letter == ',' ? '_' : letter;
  }
  return name;
}

void StanComments::start_chain(std::size_t rows) {
  *this = {};
  first_row_ = rows;
}

std::size_t StanComments::read(std::string_view comment, std::size_t rows) {
  if (comment.starts_with("Adaptation terminated")) {
    saves_warm_up_ = false;
    return first_row_;
  }
  if (comment.starts_with("Elapsed Time")) start_chain(rows);
  const std::size_t equals = comment.find('=');
  if (equals == std::string_view::npos) return rows;
  const std::string_view key = trimmed(comment.substr(0, equals)), rest = trimmed(comment.substr(equals + 1)),
                         value = rest.substr(0, rest.find_first_of(" ,;"));  // Without "(Default)".
  if (key == "method") {
    if (value == "optimize") throw InputError("this is the output of Stan's optimiser, which holds no draws");
    start_chain(rows);
    starts_with_mean_ = value == "variational";
  }
  if (key == "num_warmup") warm_up_ = parse_number(value).value_or(0);
  if (key == "thin") thin_ = std::max(1., parse_number(value).value_or(1));
  if (key == "save_warmup") saves_warm_up_ = parse_boolean(value).value_or(false);
  if (key == "algorithm" && value == "fixed_param") warm_up_ = 0;
  return rows;
}

// Without adaptation, no comment marks the end of the warm-up.
bool StanComments::is_next_row_a_draw() {
  const double others = starts_with_mean_ ? 1 : saves_warm_up_ ? std::ceil(warm_up_ / thin_) : 0;
  return static_cast<double>(rows_seen_++) >= others;
}

}  // namespace ratebound
