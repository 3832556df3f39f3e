#pragma once

#include <cstddef>
#include <string_view>

namespace ratebound {

// The bytes that this process may use: the least of physical memory, its cgroups' limits and its rlimits.
[[nodiscard]] std::size_t memory_limit();

// Throws LimitError if `what` needs more than memory_limit(), before the kernel would kill the process.
void require_memory(double bytes, std::string_view what);

}  // namespace ratebound
