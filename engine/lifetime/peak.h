// The least upper bound of a fault tree's chance to be failed, up to each end of its course. Its
// error is estimated.
//
// That is mostly the value just before a test. So both sides of every break are read, and the points of an
// integral, which lie densely wherever the chance changes quickly. Each summit between two breaks that might
// be the highest is then narrowed down.
#pragma once

#include <map>

#include "engine/lifetime/course.h"

namespace ratebound {

using ChanceByTime = std::map<double, Estimate>;

// `known` holds the points of an integral.
[[nodiscard]] std::vector<Estimate> peaks_of(Course& course, const Diagram& diagram, ChanceByTime known,
                                             double epsilon);

}  // namespace ratebound
