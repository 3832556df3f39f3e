#pragma once

#include <memory>

#include "engine/explore/generator.h"
#include "engine/model/fault_tree.h"

namespace ratebound {

// The successor function of a fault tree, which must outlive it. Variable 0 says whether the top has failed.
[[nodiscard]] std::unique_ptr<Generator> make_tree_generator(const FaultTree& tree);

}  // namespace ratebound
