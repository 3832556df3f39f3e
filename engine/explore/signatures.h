// Hashes that are equal for states whose rates into each block are the same expressions.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/explore/chain.h"
#include "engine/system/monitor.h"

namespace ratebound {

using BlockId = std::uint32_t;

class Signatures {
 public:
  static constexpr std::uint64_t kNone = ~std::uint64_t{0};

  // Unless it `counts_jumps`, the rates within a state's own block do not matter.
  Signatures(const Chain& chain, bool counts_jumps);

  [[nodiscard]] std::uint64_t of(StateId state, std::span<const BlockId> blocks) const;

  // The first rounds of lumping split nearly all blocks. So they hash each state's label with its
  // signature, and keep no books. Alike states get one label, and others seldom do. There are none if they
  // would be over `most_blocks`.
  [[nodiscard]] std::optional<std::vector<BlockId>> rough_labels(std::vector<BlockId> blocks,
                                                                 double most_blocks,
                                                                 const Monitor& monitor) const;

 private:
  const Chain& chain_;
  bool counts_jumps_;
  std::vector<std::uint64_t> rate_hashes_;
};

}  // namespace ratebound
