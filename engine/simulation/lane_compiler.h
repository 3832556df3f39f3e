// Compiles a flat model and its queries into a program for kernels/jump_lanes.h.
#pragma once

#include "engine/kernels/jump_lanes.h"
#include "engine/simulation/path_queries.h"

namespace ratebound {

// Slot s is in row kOwnRows + s. After those come the low and the high end of each variable's range.
struct CompiledModel {
  LaneProgram program;
  std::size_t rows = 0;
  std::vector<std::pair<LaneProgram::Row, double>> numbers;  // The rows that never change.
  // The operators that the kernel lacks. An instruction kCall has the position of its own as `c`.
  std::vector<std::pair<Op, Type>> calls;
};

[[nodiscard]] CompiledModel compile_for_lanes(const Model& model, const Slots& slots,
                                              const ChannelSet& channels, const PathQueries& queries);

}  // namespace ratebound
