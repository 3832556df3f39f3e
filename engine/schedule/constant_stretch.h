// A stretch in which no rate changes is an ordinary forward pass, with all the methods of engine/transient.
//
// The lanes' stretches may differ in length. A shorter one takes as long as the longest, at rates that are
// slower in proportion.
#pragma once

#include "engine/schedule/passage.h"

namespace ratebound {

// Takes the readings that lie inside the stretch. Throws LimitError if the pass gives up.
void cover_constant_stretch(PassSetting& setting, const Stretch& stretch, const TransientOptions& options,
                            Passage& passage, Agenda& agenda);

}  // namespace ratebound
