// Shrinks decision diagrams by a better order of their variables: one after the other is moved through all
// levels, and left where the diagrams were smallest. Rudell, "Dynamic variable ordering for ordered binary
// decision diagrams", 1993.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/system/hashing.h"
#include "engine/system/monitor.h"

namespace ratebound {

using DiagramId = std::uint32_t;
inline constexpr DiagramId kFalseDiagram = 0, kTrueDiagram = 1;
inline constexpr std::uint32_t kLevelOfConstants = ~std::uint32_t{0};

struct DiagramNode {
  std::uint32_t level = kLevelOfConstants;  // Lower levels are tested first.
  DiagramId if_false = 0, if_true = 0;

  [[nodiscard]] std::size_t hash() const {
    return hash_step(hash_step(level, 0), std::uint64_t{if_false} << 32U | if_true);
  }
  bool operator==(const DiagramNode&) const = default;
};

// Functions that share their nodes.
struct DiagramForest {
  std::vector<DiagramNode> nodes{{}, {}};  // The two constants, and then each after its successors.
  std::vector<DiagramId> roots;
  std::vector<std::uint32_t> order;  // The variable of each level.
};

// It moves no further variable once it has touched about `effort` nodes. The widest levels go first. Returns
// how many it has touched.
std::size_t sift(DiagramForest& forest, std::size_t effort, const Monitor& monitor);

}  // namespace ratebound
