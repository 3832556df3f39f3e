#pragma once

#include <memory>

#include "engine/explore/generator.h"
#include "engine/model/fault_tree.h"

namespace ratebound {

// The successor function of a fault tree. Its first variables say which outputs have failed. Throws
// InputError for an event without rates.
[[nodiscard]] std::unique_ptr<Generator> make_tree_generator(const FaultTree& tree);

}  // namespace ratebound
