// Integrals over the time of functions that are smooth between known edges. Their errors are
// estimated, not proved.
//
// Each panel takes Kronrod's rule with 15 points. Its distance from Gauss's rule with 7 of them counts as its
// error, which is far too much for a smooth function. A panel whose error is too large is halved. Piessens
// and others, "QUADPACK", 1983.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "engine/checking/estimate.h"

namespace ratebound {

struct Integrand {
  std::size_t functions = 1;
  // Sets the values at ascending times, those of one time side by side. Several threads call it at once.
  std::function<void(std::span<const double> times, std::span<Estimate> values)> evaluate;
  std::size_t times_in_a_call = 1000;  // At most.
};

// By end, and then by function: the integrals from the first edge on, within about `epsilon` of those of the
// absolute values. The ends are among the edges, and both ascend.
[[nodiscard]] std::vector<std::vector<Estimate>> integrate(const Integrand& integrand,
                                                           std::span<const double> edges,
                                                           std::span<const double> ends, double epsilon);

}  // namespace ratebound
