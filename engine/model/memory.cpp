#include "engine/model/memory.h"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

#include "engine/model/errors.h"

namespace ratebound {
namespace {

// A limit on any ancestor of the process's cgroup binds it too.
std::size_t cgroup_limit(std::size_t limit) {
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);;
         group = group.parent_path()) {
      std::ifstream file(root / group.relative_path() / (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (std::size_t bytes = 0; file >> bytes) limit = std::min(limit, bytes);
      if (!group.has_relative_path()) break;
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
