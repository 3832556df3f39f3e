// The files of page/, which CMake embeds.
#pragma once

#include <string_view>

namespace ratebound {

extern const std::string_view kPageHtml, kPageStyle, kPageScript;

}  // namespace ratebound
