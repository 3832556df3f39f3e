// Tells a model's language, and names the formats that ratebound does not read.
#pragma once

#include <filesystem>

#include "engine/model/errors.h"

namespace ratebound {

enum class ModelFormat { kPrism, kJani, kGalileo, kStormJson, kOpenPsa, kSbml, kReactionText };

// In lower case, with its dot.
[[nodiscard]] std::string extension_of(const std::filesystem::path& path);

// By the extension, or else by how the text begins. Throws InputError for any other format, and
// says what to do.
[[nodiscard]] ModelFormat format_of(const SourceText& model);

// Throws InputError if a file that should hold properties is named like a model.
void require_no_model(const std::filesystem::path& property_file);

}  // namespace ratebound
