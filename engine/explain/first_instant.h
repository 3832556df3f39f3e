// The beginning of a schedule, for teaching: its first stretch as an ordinary chain, and the
// instant that ends it.
#pragma once

#include "engine/explain/walkthrough.h"

namespace ratebound {

struct FirstStretch {
  Chain chain;   // With the rates of that stretch as numbers, and without the timed actions.
  Expr formula;  // With its horizon at the stretch's end.
  // Unless the measure's own horizon comes first. Its distributions are still to be filled in.
  std::optional<WalkthroughInstant> instant;
};

// For a chain of the problem, whose parameters have no part in it. Throws InputError if a rate changes
// smoothly from the start, and as walk_through() does for the formula.
[[nodiscard]] FirstStretch first_stretch(const Chain& chain, const Model& model, const Expr& formula);

// Fires the instant's actions on the distribution at the walk's end.
void add_instant(WalkthroughInstant instant, Walkthrough& walk);

}  // namespace ratebound
