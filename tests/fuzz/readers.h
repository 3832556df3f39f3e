// Each reader of users' files as a function of bytes. Only InputError and LimitError may come of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ratebound {

// Also the names of the folders of seeds.
[[nodiscard]] std::vector<std::string> fuzzed_readers();

// Reads the bytes and, for a model, explores some hundred states. Returns false if they were refused.
bool read_as(std::string_view reader, std::string_view bytes);

}  // namespace ratebound
