#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ratebound {

// The folders of the process's control group and of all its ancestors, whose limits bind it too: in the
// unified hierarchy, and in the old one of the given controller ("memory", "cpu").
[[nodiscard]] std::vector<std::filesystem::path> cgroup_folders(const std::string& controller);

}  // namespace ratebound
