// CRC-64/XZ in hexadecimal. It tells inputs apart by accident, and is no defence against forgery.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ratebound {

[[nodiscard]] std::string checksum(std::string_view bytes);

// Empty for what cannot be read a second time, such as a pipe. Throws InputError if reading fails.
[[nodiscard]] std::string file_checksum(const std::filesystem::path& path);

}  // namespace ratebound
