#pragma once

#include <memory>

#include "engine/explore/generator.h"
#include "engine/model/fault_tree.h"
#include "engine/model/model.h"

namespace ratebound {

// The successor function of a fault tree. Its first variables say which outputs have failed. Throws
// InputError for an event without rates. Tests and Weibull lifetimes need with_tree_schedule first.
// It reports these reward structures of the model, which must then outlive it.
[[nodiscard]] std::unique_ptr<Generator> make_tree_generator(const FaultTree& tree, const Model& model = {},
                                                             std::vector<int> rewards = {});

}  // namespace ratebound
