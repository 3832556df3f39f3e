#include "engine/model/memory.h"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

#include "engine/model/cgroup.h"
#include "engine/model/errors.h"

namespace ratebound {
namespace {

std::size_t cgroup_limit(std::size_t limit) {
  for (const std::filesystem::path& folder : cgroup_folders("memory")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      if (std::size_t bytes = 0; std::ifstream(folder / name) >> bytes) limit = std::min(limit, bytes);
    }
  }
  return limit;
}

std::size_t find_limit() {
  auto limit =
      static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit bounds{}; getrlimit(resource, &bounds) == 0)
      limit = std::min<std::size_t>(limit, bounds.rlim_cur);
  }
  return cgroup_limit(limit);
}

}  // namespace

std::size_t memory_limit() {
  static const std::size_t limit = find_limit();
  return limit;
}

void require_memory(double bytes, std::string_view what) {
  if (bytes > static_cast<double>(memory_limit())) {
    throw LimitError(fmt::format("{} needs about {:.0f} MB, over the memory limit of {:.0f} MB", what,
                                 bytes / 1e6, static_cast<double>(memory_limit()) / 1e6));
  }
}

}  // namespace ratebound
