#include "engine/system/memory.h"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <limits>

#include "engine/system/limit_error.h"

namespace ratebound {
namespace {

constexpr std::size_t kNoMemoryLimit = std::numeric_limits<std::size_t>::max();

std::atomic<std::size_t> memory_share = kNoMemoryLimit;

std::size_t unshared_limit() {
  static const std::size_t limit =
      std::min(address_space_limit(),
               static_cast<std::size_t>(std::ranges::min(memory_pools(), {}, &ResourcePool::size).size));
  return limit;
}

}  // namespace

std::vector<ResourcePool> memory_pools() {
  std::vector<ResourcePool> pools = cgroup_memory_limits();
  pools.push_back(
      {"machine", static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE))});
  return pools;
}

std::size_t address_space_limit() {
  std::size_t limit = kNoMemoryLimit;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit bounds{}; getrlimit(resource, &bounds) == 0)
      limit = std::min<std::size_t>(limit, bounds.rlim_cur);
  }
  return limit;
}

std::size_t memory_limit() { return std::min(unshared_limit(), memory_share.load()); }

void set_memory_share(std::size_t bytes) { memory_share = bytes; }

void require_memory(double bytes, std::string_view what) {
  const auto limit = static_cast<double>(memory_limit());
  if (bytes > limit) {
    throw LimitError(fmt::format(
        "{} needs about {:.0f} MB, over the memory limit of {:.0f} MB{}", what, bytes / 1e6, limit / 1e6,
        memory_share < unshared_limit() ? ", which is one rank's share; use fewer ranks on a node" : ""));
  }
}

}  // namespace ratebound
