// What the report's script reads: the result's JSON, the first samples, and how to draw them.
#pragma once

#include <string>

#include "engine/study/study.h"
#include "tools/store/provenance.h"

namespace ratebound {

// Safe inside a script element. Its size does not grow with the number of samples, and it holds no timing.
[[nodiscard]] std::string page_data(const Study& study, const Provenance& provenance);

}  // namespace ratebound
