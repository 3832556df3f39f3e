// The safety integrity levels of a study, and the verdict on a wanted one.
#pragma once

#include "engine/study/safety_integrity.h"
#include "tools/report/text/answer_parts.h"

namespace ratebound {

[[nodiscard]] AnswerPart safety_part(const Study& study, const SafetyAnswer& answer);

}  // namespace ratebound
