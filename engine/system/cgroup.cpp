#include "engine/system/cgroup.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include <fstream>

namespace ratebound {
namespace {

namespace fs = std::filesystem;

bool lists_controller(const std::string& list, const std::string& controller) {
  return (',' + list + ',').find(',' + controller + ',') != std::string::npos;
}

// An old hierarchy's folder need not list its controllers in the kernel's order.
fs::path hierarchy_of(const std::string& controller, const fs::path& mounts) {
  std::error_code unreadable;
  for (const fs::directory_entry& entry : fs::directory_iterator(mounts, unreadable)) {
    if (lists_controller(entry.path().filename(), controller)) return entry.path();
  }
  return mounts / controller;
}

std::vector<fs::path> cgroup_folders(const std::string& controller, const CgroupFiles& files) {
  std::vector<fs::path> folders;
  std::ifstream groups(files.membership);
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (!controllers.empty() && !lists_controller(controllers, controller)) continue;
    const fs::path root = controllers.empty() ? files.mounts : hierarchy_of(controller, files.mounts);
    for (fs::path group = path;; group = group.parent_path()) {
      folders.push_back(root / group.relative_path());
      if (!group.has_relative_path()) break;
    }
  }
  return folders;
}

// Not by its path, since each container sees its own group as the root.
ResourcePool pool_of(const fs::path& folder, double size) {
  struct stat status = {};
  ::stat(folder.c_str(), &status);
  return {fmt::format("cgroup {}:{}", status.st_dev, status.st_ino), size};
}

}  // namespace

std::vector<ResourcePool> cgroup_memory_limits(const CgroupFiles& files) {
  std::vector<ResourcePool> pools;
  for (const fs::path& folder : cgroup_folders("memory", files)) {
    double bytes = 0;
    if (std::ifstream(folder / "memory.max") >> bytes ||
        std::ifstream(folder / "memory.limit_in_bytes") >> bytes) {
      pools.push_back(pool_of(folder, bytes));
    }
  }
  return pools;
}

std::vector<ResourcePool> cgroup_cpu_quotas(const CgroupFiles& files) {
  std::vector<ResourcePool> pools;
  for (const fs::path& folder : cgroup_folders("cpu", files)) {
    double quota = 0, period = 0;
    const bool is_read = std::ifstream(folder / "cpu.max") >> quota >> period ||
                         (std::ifstream(folder / "cpu.cfs_quota_us") >> quota &&
                          std::ifstream(folder / "cpu.cfs_period_us") >> period);
    if (is_read && quota > 0 && period > 0) pools.push_back(pool_of(folder, quota / period));
  }
  return pools;
}

}  // namespace ratebound
