#pragma once

#include <string>
#include <vector>

#include "tools/cli/invocation.h"

namespace ratebound {

// Parses and validates a command line, given without the program's name. Reads no file. Throws InputError.
[[nodiscard]] Invocation parse_arguments(const std::vector<std::string>& arguments);

// The words by which options name these choices.
[[nodiscard]] std::string option_word(Method method);
[[nodiscard]] std::string option_word(BoundKind bound);
[[nodiscard]] std::string option_word(Side side);
[[nodiscard]] std::string option_word(LpSolver solver);
[[nodiscard]] std::string option_word(Shape shape);
[[nodiscard]] std::string option_word(PartialRoute route);

}  // namespace ratebound
