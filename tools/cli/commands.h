#pragma once

#include "tools/cli/console.h"
#include "tools/cli/invocation.h"

namespace ratebound {

// Carries out the command, with its results, notices and progress on the console.
// Throws InputError or LimitError.
void execute(Invocation invocation, Console& console);

}  // namespace ratebound
