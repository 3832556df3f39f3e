// The likelihood of a fault tree is a product over those of its parts that neither an influence nor a row
// ties together. So a log of a hundred pumps needs no chain of them all.
#pragma once

#include "engine/model/observations.h"
#include "engine/model/problem.h"

namespace ratebound {

struct ObservedPart {
  // Without measures, and ready to become one chain. It needs only what the table depends on.
  Problem problem;
  std::shared_ptr<const Observations> table;
};

// Any other model is one part. Of variants, the first counts.
[[nodiscard]] std::vector<ObservedPart> observed_parts(const Problem& problem,
                                                       const std::shared_ptr<const Observations>& table);

// A tree with its schedule, and with common causes that split the rates. Any other model stays as it is.
[[nodiscard]] Problem as_one_chain(Problem problem);

// As if its `data` had never been read, but for the parameters that are needed.
[[nodiscard]] Problem without_data(Problem problem);

}  // namespace ratebound
