// Follows many paths, side by side in SIMD lanes where the model allows. A lane takes the next path when its
// own has ended. The kernel does the ordinary jumps, and each Path itself attends to all else.
#pragma once

#include "engine/simulation/path.h"

namespace ratebound {

struct PathName {
  SampleRun* run = nullptr;
  std::uint64_t number = 0;
};

// Gets a path's position in the list, and the path once it is done. Their order is the same in every call.
using PathSink = std::function<void(std::size_t position, Path& path)>;

// All runs are of this simulator. Throws as Path does.
void follow_paths(const Simulator& simulator, std::span<const PathName> paths, const PathSink& sink);

}  // namespace ratebound
