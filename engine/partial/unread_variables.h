// Drops the variables that no measure depends on, before any state is built.
//
// A variable is *read* if a measure or one of its rewards mentions it, or a command that matters. A command
// matters if it updates a read variable, earns a reward, or fires together with one that does. The read
// variables then form a chain of their own, whatever the others do. This is the "cone of influence" of
// Clarke, Grumberg and Peled, "Model Checking", 1999, chapter 13.
//
// A fault of the model must still come to light. So a variable also stays if an update might leave its range,
// and a command if its rate might be negative or undefined.
#pragma once

#include "engine/checking/backend.h"

namespace ratebound {

// The backend that `factory` makes for the model without those variables, if it has any.
[[nodiscard]] std::unique_ptr<Solver> without_unread_variables(const Problem& problem,
                                                               const SolverOptions& options,
                                                               const BackendFactory& factory);

}  // namespace ratebound
